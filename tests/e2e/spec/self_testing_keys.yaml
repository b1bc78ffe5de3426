version: 1
name: chip
tam: { width: 1 }
cores:
  - { name: empty, self_testing: { power: 1 } }
  - { name: both, self_testing: { netlist: rtl/gates.bench, state_table: { outputs: [z], transitions: [{ from: a, to: a }] } } }
  - { name: scheme, self_testing: { netlist: rtl/gates.bench, scheme: misr } }
  - { name: share, self_testing: { netlist: rtl/gates.bench, coverage: 101 } }
  - { name: absent, self_testing: { netlist: rtl/absent.bench } }
  - name: table
    self_testing:
      state_table:
        inputs: [a, b]
        outputs: [a]
        transitions: [{ from: idle, when: "1", to: idel }, { from: idle, to: idle, outputs: x }]
