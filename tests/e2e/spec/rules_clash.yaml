version: 1
name: chip
tam: { width: 4 }
cores:
  - { name: a, count: 2, inputs: 2, tests: [{ name: t, patterns: 3, control_pins: 3 }] }
  - { name: b, tests: [{ name: x, cycles: 5 }, { name: y, cycles: 6 }] }
  - { name: c, parent: d, tests: [{ name: t, cycles: 1 }] }
  - { name: d, parent: c, tests: [{ name: t, cycles: 1 }] }
pin_limit: 18
resources:
  - { name: pll, capacity: 2, amounts: { b.x: 3 } }
precedence:
  - [a, b.x, c]
  - [c, a_1]
