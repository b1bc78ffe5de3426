version: 1
name: chip
tam: { width: 4 }
cores:
  - { name: a, netlist: rtl/gates.bench, inputs: 3, clocks: [clk], synthesize: true, tests: [{ name: t, faults: stuck_at }] }
  - { name: b, inputs: 1, synthesize: true, black_boxes: [], tests: [{ name: t, faults: stuck_at }] }
  - { name: c, netlist: rtl/missing.bench, tests: [{ name: t, patterns: 1, fill: random }] }
  - { name: d, netlist: rtl/gates.bench, ports: { x: { wrap: false } }, tests: [{ name: t, cycles: 5, pass: y }] }
