version: 1
name: chip
tam: { width: 4 }
cores:
  - { name: a, count: 2, inputs: 2, tests: [{ name: t, patterns: 3, control_pins: 3 }] }
  - { name: b, tests: [{ name: x, cycles: 5 }, { name: y, cycles: 6 }] }
  - { name: c, parent: a, tests: [{ name: t, cycles: 1 }] }
conflicts: [[b.x, b.x]]
compatible: { b.z: [e] }
resources:
  - { name: pll, users: [a.u] }
  - { name: pll, capacity: 0 }
precedence: [[b.y, b.y], [a]]
schedule: { discipline: session, effort: 1001 }
