version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
    clocks: [clk]
    scan: { enable: se }
    ports:
      pad_o: { safe: 0 }
      clk: { update: true }
      dout: { safe: 0x100 }
      nib: { safe: 3'd1 }
      din: { safe: 8'hxx }
      rx: { wrap: false, update: true }
