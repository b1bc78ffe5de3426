version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
    clocks: [clk, tick, din]
    resets: [{ port: rst, active: low }, { port: clk, active: high }]
    test_mode: ["nib[4]"]
