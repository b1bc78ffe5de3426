version: 1
name: chip
tam: { width: 4 }
cores:
  - { name: a, inputs: 1, shift_frequency: { max: 50 MHz }, tests: [{ name: t, patterns: 2 }] }
