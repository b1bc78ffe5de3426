# A small chip with each kind of core and test.
version: 1
name: demo
tam: { width: 8 }
power_limit: 600
cores:
  - name: dsp                 # described by counts: enough to plan, wrap and simulate
    inputs: 36
    outputs: 39
    scan_chains: [54, 53, 52, 52]
    tests:
      - { name: stuck_at, patterns: 25, power: 275 }
      - { name: self_test, cycles: 400, power: 90 }
  - name: dma                 # two copies
    count: 2
    inputs: 20
    outputs: 16
    bidirs: 4
    scan_chains: [30, 30, 12]
    tests: [{ name: stuck_at, patterns: 18, power: 150 }]
  - name: codec               # tested from an LFSR into a MISR, with no TAM wires
    inputs: 12
    outputs: 10
    scan_chains: [24, 24]
    wrapper_bist: { chains: 3, lfsr: { width: 16 }, misr: { width: 16 } }
    tests: [{ name: random, random_patterns: 40, power: 120 }]
  - name: uart                # described by its RTL, from which the ports are read
    rtl: { files: [rtl/uart.v], top: uart, parameters: { WIDTH: 8 } }
    clocks: [clk]
    resets: [{ port: rst_n, active: low }]
    scan: { enable: se, chains: [{ in: si0, out: so0, length: 11 }] }
    ports:
      tx: { safe: 1 }         # the line idles while the core is tested
      send: { update: true }  # does not ripple while the cells shift
    tests: [{ name: stuck_at, patterns: 20, power: 40 }]
conflicts: [[dsp, uart]]
connections:
  - { from: clk, to: [dsp.clk, dma_0.clk, dma_1.clk, codec.clk, uart.clk] }
  - { from: rst_n, to: [dsp.rst_n, uart.rst_n] }
  - { from: "dsp.data_out[7:0]", to: uart.data }
  - { from: "dsp.data_out[8]", to: uart.send }
  - { from: uart.busy, to: "dsp.data_in[0]" }
  - { from: uart.tx, to: tx }
