version: 1
name: chip
tester: { frequency: 100 MHz }
power_limit: 10
tam: { width: 4, architecture: bus, slowest: 4, internal_wires: 12 }
cores:
  - { name: fits, width: 12, tests: [{ name: t, patterns: 2, power: 40 }] }
  - { name: wide, width: 13 }
  - { name: brisk, width: 9, shift_frequency: { min: 50 MHz } }
  - { name: hot, tests: [{ name: t, patterns: 2, power: 41 }] }
  - { name: own, tests: [{ name: t, cycles: 2, power: 11 }] }
