# Buses that are faster and slower than the tester.
version: 1
name: rates
tester: { frequency: 50 MHz }
tam: { width: 3, architecture: bus, slowest: 4, fastest: 2, internal_wires: 6 }
cores:
  - name: cpu
    inputs: 2
    outputs: 2
    scan_chains: [24]
    shift_frequency: { max: 100 MHz }
    tests: [{ name: scan, patterns: 7 }, { name: own, cycles: 9 }]
  - { name: sensor, inputs: 2, outputs: 2, scan_chains: [3, 3], shift_frequency: { max: 12.5 MHz }, tests: [{ name: scan, patterns: 5 }] }
