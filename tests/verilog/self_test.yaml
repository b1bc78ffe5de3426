version: 1
name: chip
tam: { width: 2 }
cores:
  - name: engine
    rtl: { files: [self_test.v], top: self_test }
    clocks: [clk]
    resets: [{ port: rst, active: high }]
    scan: { enable: se, chains: [{ in: si, out: so, length: 5 }] }
    wrapper_bist: { lfsr: { width: 8 }, misr: { width: 8 } }
    tests:
      - { name: scan, patterns: 4 }
      - { name: ring, patterns: 3, scan: false }
      - { name: random, random_patterns: 5 }
      - { name: own, cycles: 20, start: start, pass: pass }
  - { name: other, inputs: 2, outputs: 2, scan_chains: [3], tests: [{ name: scan, patterns: 3 }] }
connections:
  - { from: engine.q, to: "other.data_in[0]" }
