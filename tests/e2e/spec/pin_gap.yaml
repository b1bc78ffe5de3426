version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
    clocks: [clk]
    scan: { enable: se }
connections:
  - { from: uart.tick, to: ["led[0]", "led[3]"] }
