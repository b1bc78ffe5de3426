version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
    clocks: [clk]
    scan: { enable: se }
connections:
  - { from: uart.tick, to: [test_done, my-led, io] }
  - { from: io, to: uart.rx }
  - { from: bus, to: [uart.din, uart.nib] }
