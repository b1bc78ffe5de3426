version: 1
name: soc
tam: { width: 4 }
cores:
  - name: mem
    count: 2
    rtl: { files: [rtl/cores.v], top: sdram }
    clocks: [clk_a, clk_b]
    ports: { dq: { wrap: false } }
connections: [{ from: mem_0.dq, to: mem_1.dq }]
