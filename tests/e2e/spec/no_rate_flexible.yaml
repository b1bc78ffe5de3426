version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 4 }
cores:
  - { name: a, inputs: 1, shift_frequency: { max: 30 MHz }, tests: [{ name: t, patterns: 2 }] }
