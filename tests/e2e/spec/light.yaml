version: 1
name: chip
tam: { width: 4 }
cores:
  - { name: a, wrapper: light, inputs: 2, outputs: 2, tests: [{ name: t, patterns: 1 }] }
  - { name: b, wrapper: light, inputs: 2, outputs: 2, tests: [{ name: t, patterns: 1 }] }
  - { name: c, inputs: 2, tests: [{ name: t, patterns: 1, launch: capture }] }
  - { name: d, wrapper: light, inputs: 2, tests: [{ name: t, cycles: 1 }] }
  - { name: e, wrapper: light, inputs: 2, tests: [{ name: t, patterns: 1 }] }
  - { name: f, outputs: 2, second_vector: held, ports: { data_out: { safe: 0 } }, tests: [{ name: t, patterns: 1 }] }
  - { name: g, inputs: 1, ports: { data_in: { update: true } }, tests: [{ name: t, patterns: 1, launch: capture }] }
connections:
  - { from: a.data_out, to: b.data_in }
  - { from: b.data_out, to: c.data_in }
  - { from: f.data_out, to: e.data_in }
