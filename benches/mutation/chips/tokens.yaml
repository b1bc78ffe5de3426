# Local controllers that pass tokens, a test in pieces, and a stop at a failure.
version: 1
name: tokens
tam: { width: 2 }
power_limit: 100
schedule: { discipline: preemptive, control: token }
cores:
  - name: cpu
    inputs: 3
    outputs: 2
    bidirs: 2
    scan_chains: [4, 3]
    tests: [{ name: scan, patterns: 8, power: 60, defect_probability: 0.2, detection: [{ patterns: 2, share: 0.8 }] }]
  - { name: dsp, inputs: 2, outputs: 2, scan_chains: [5], tests: [{ name: scan, patterns: 6, power: 40, defect_probability: 0.1 }] }
  - { name: rom, count: 2, tests: [{ name: own, cycles: 13, power: 35, defect_probability: 0.05 }] }
precedence: [[rom_0, rom_1]]
