version: 1
name: chip
tam: { width: 4, slowest: 8, fastest: 2, internal_wires: 6 }
cores:
  - { name: a, inputs: 1, tests: [{ name: t, patterns: 2 }] }
