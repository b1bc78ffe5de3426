# A test rail with retiming stages, and tests that are started over a bus.
version: 1
name: rail
tam: { width: 3, architecture: rail, pipeline: 1 }
schedule: { control: bus }
cores:
  - name: cpu
    inputs: 3
    outputs: 3
    scan_chains: [5, 4]
    tests: [{ name: scan, patterns: 6 }, { name: ring, patterns: 4, scan: false }]
  - { name: gpio, inputs: 2, outputs: 2, bidirs: 2, tests: [{ name: scan, patterns: 6 }] }
  - name: crc
    inputs: 2
    outputs: 2
    width: 1
    scan_chains: [3]
    wrapper_bist: { lfsr: { width: 5 }, misr: { width: 6 } }
    tests: [{ name: scan, patterns: 4 }, { name: random, random_patterns: 6 }]
