# A small chip that hierarchical.yaml holds as a hard mega-core.
version: 1
name: subsystem
tam: { width: 6 }
cores:
  - name: filter
    inputs: 10
    outputs: 8
    scan_chains: [20, 20, 18]
    tests:
      - { name: stuck_at, patterns: 12 }
      - { name: self_test, cycles: 60 }
  - { name: fifo, inputs: 8, outputs: 8, scan_chains: [16, 15], tests: [{ name: stuck_at, patterns: 10 }] }
connections:
  - { from: clk, to: [filter.clk, fifo.clk] }
  - { from: filter.data_out, to: fifo.data_in }
