# Two-pattern tests, with each source of the second vector.
version: 1
name: two_pattern
tam: { width: 4 }
cores:
  - name: cpu
    inputs: 4
    outputs: 8
    scan_chains: [9, 8]
    second_vector: enhanced
    tests: [{ name: transition, patterns: 5, launch: capture }]
  - name: dma
    inputs: 3
    outputs: 5
    scan_chains: [6]
    second_vector: shifted
    tests: [{ name: transition, patterns: 4, launch: capture }]
  - name: dsp                    # from cpu's cells, from a driver of the bus, and one bit from a spare
    inputs: 8
    outputs: 2
    scan_chains: [7, 7]
    tests:
      - { name: stuck_at, patterns: 3 }
      - { name: transition, patterns: 6, launch: capture }
  - name: arbiter
    netlist: rtl/arbiter.bench
    tests: [{ name: transition, faults: transition }]
connections:
  - { from: "cpu.data_out[7:5]", to: "dsp.data_in[6:4]" }
  - { from: "dsp.data_out[0]", to: arbiter.request_a }
  - { from: "dsp.data_out[1]", to: arbiter.request_b }
functional_buses:
  - name: system
    drivers:
      - { from: "cpu.data_out[3:0]", enable: "cpu.data_out[4]" }
      - { from: "dma.data_out[3:0]", enable: "dma.data_out[4]" }
    to: "dsp.data_in[3:0]"
