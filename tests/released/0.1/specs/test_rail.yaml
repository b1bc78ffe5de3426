# Four cores on TestRails, behind one retiming stage.
version: 1
name: test_rail
tam: { width: 6, architecture: rail, pipeline: 1 }
cores:
  - name: cpu
    inputs: 24
    outputs: 20
    scan_chains: [40, 40, 38, 36]
    tests:
      - { name: stuck_at, patterns: 20 }
      - { name: functional, patterns: 6, scan: false }
  - { name: timer, inputs: 9, outputs: 4, scan_chains: [33], tests: [{ name: stuck_at, patterns: 12 }] }
  - { name: gpio, inputs: 6, outputs: 8, bidirs: 8, tests: [{ name: stuck_at, patterns: 15 }] }
  - { name: crc, inputs: 16, outputs: 16, width: 1, tests: [{ name: stuck_at, patterns: 10 }] }
