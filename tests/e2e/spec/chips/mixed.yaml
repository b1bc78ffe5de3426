version: 1
name: mixed
tam: { width: 1 }
cores:
  - { name: a, inputs: 1, scan_chains: [3] }
connections:
  - { from: clk, to: [a.clk, a.data_in] }
