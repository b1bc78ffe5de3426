version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 1, architecture: bus, slowest: 2, fastest: 2 }
cores:
  - { name: gap, shift_frequency: { min: 60 MHz, max: 90 MHz } }
  - { name: swapped, shift_frequency: { min: 90 MHz, max: 60 MHz } }
  - { name: slow, shift_frequency: { max: 25 MHz }, tests: [{ name: t, patterns: 2 }] }
  - { name: fast, shift_frequency: { min: 400 MHz }, tests: [{ name: t, patterns: 2 }] }
  - { name: hungry, shift_frequency: { min: 200 MHz }, tests: [{ name: t, patterns: 2 }] }
  - name: random
    inputs: 2
    shift_frequency: { max: 50 MHz }
    tests: [{ name: t, random_patterns: 2 }]
  - name: domains
    shift_frequency: { max: 50 MHz }
    clock_domains: [{ name: d, frequency: 10 MHz }]
