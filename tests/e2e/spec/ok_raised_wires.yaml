version: 1
name: chip
tam: { width: 4, architecture: rail, internal_wires: 3 }
cores:
  - { name: a, inputs: 1, tests: [{ name: t, patterns: 2 }] }
