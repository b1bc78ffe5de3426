version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 4 }
cores:
  - name: a
    clock_domains: [{ name: d, frequency: 25 kHz, inputs: 1 }]
    tests: [{ name: t, patterns: 10_000_000_000 }]
