version: 1
name: chip
tam:
  width: 4
  architecture: transparent
  transparent: { added_wires: 4, costs: { pin: 2 }, protected: [b], links: [{ from: a, to: a }] }
schedule: { discipline: preemptive }
compression: { time_weight: 2 }
cores:
  - { name: a, inputs: 4, tests: [{ name: t, patterns: 1 }] }
