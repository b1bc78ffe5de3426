version: 1
name: inner
tam: { width: 2 }
cores:
  - name: a
    inputs: 2
    outputs: 2
    bidirs: 1
    scan_chains: [3]
    tests: [{ name: t, patterns: 2, power: 7.5 }]
  - { name: b, inputs: 1, tests: [{ name: t, cycles: 5, power: 5 }] }
  - name: ram
    rtl: { files: [../rtl/cores.v], top: sdram, defines: { FAST: 2 }, include_dirs: [.] }
    clocks: [clk_a, clk_b]
    ports: { dq: { wrap: false } }
connections:
  - { from: clk, to: [a.clk, b.clk, ram.clk_a, ram.clk_b] }
