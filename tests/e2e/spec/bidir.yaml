version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
    clocks: [clk]
    scan: { enable: se }
    bidir_ports: [{ in: nib, out: dout, enable: tick }]
