# A chip that can be tested through its JTAG pins alone.
version: 1
name: jtag
tam: { width: 3 }
jtag: { idcode: 0x1d0f7001, boundary_scan: true }
cores:
  - name: filter
    inputs: 6
    outputs: 5
    scan_chains: [12, 11]
    tests:
      - { name: stuck_at, patterns: 8 }
      - { name: self_test, cycles: 30 }
  - name: codec
    inputs: 4
    outputs: 3
    scan_chains: [9]
    wrapper_bist: { lfsr: { width: 8 }, misr: { width: 16 } }
    tests: [{ name: random, random_patterns: 10 }]
  - name: arbiter
    netlist: rtl/arbiter.bench
    tests: [{ name: stuck_at, faults: stuck_at }]
connections:
  - { from: clk, to: [filter.clk, codec.clk] }
  - { from: "filter.data_out[0]", to: arbiter.request_a }
  - { from: arbiter.grant_a, to: "filter.data_in[0]" }
