../../specs/rtl/uart.v
stand_ins/demo_dsp_stand_in.v
stand_ins/demo_dma_stand_in.v
stand_ins/demo_codec_stand_in.v
