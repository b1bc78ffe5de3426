# Cores with no boundary cells, tested through those of their neighbours.
version: 1
name: light_wrappers
tam: { width: 4 }
cores:
  - { name: cpu, inputs: 9, outputs: 11, scan_chains: [10, 9], tests: [{ name: stuck_at, patterns: 6 }] }
  - name: filter
    wrapper: light
    inputs: 8
    outputs: 6
    scan_chains: [7, 6]
    tests: [{ name: stuck_at, patterns: 8 }]
  - name: glue                   # logic between two cores, with no flip-flop
    wrapper: light
    inputs: 4
    outputs: 3
    tests: [{ name: stuck_at, patterns: 5 }]
  - { name: dac, wrapper: auto, inputs: 9, outputs: 4, scan_chains: [8], tests: [{ name: stuck_at, patterns: 4 }] }
  - { name: timer, wrapper: auto, inputs: 3, outputs: 4, scan_chains: [5], tests: [{ name: stuck_at, patterns: 4 }] }
connections:
  - { from: "cpu.data_out[7:0]", to: filter.data_in }
  - { from: filter.data_out, to: "dac.data_in[5:0]" }
  - { from: dac.data_out, to: glue.data_in }
  - { from: glue.data_out, to: ["cpu.data_in[2:0]", "dac.data_in[8:6]"] }
  - { from: "cpu.data_out[10:8]", to: timer.data_in }
  - { from: timer.data_out, to: "cpu.data_in[6:3]" }
