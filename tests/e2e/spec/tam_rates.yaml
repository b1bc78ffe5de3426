version: 1
name: chip
tam: { width: 4, architecture: bus, slowest: 6, fastest: 16 }
cores:
  - { name: a, inputs: 1, tests: [{ name: t, patterns: 2 }] }
