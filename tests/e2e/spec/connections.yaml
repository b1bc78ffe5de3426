version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
    clocks: [clk]
    scan: { enable: se }
    instances: [a, b]
connections:
  - { from: a.dout, to: b.nib }
  - { from: a.din, to: b.dout }
  - { from: a.dot, to: uart.din }
  - { from: a.tick, to: b.se }
  - { from: a.tick, to: b.clk }
  - { from: key, to: led }
  - { from: a.dout, to: b.din }
  - { from: 0, to: "b.din[3]" }
  - { from: "a.dout[0:3]", to: b.nib }
  - { from: 16, to: a.nib }
