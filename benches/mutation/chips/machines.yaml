# Netlists and a state table that test themselves.
version: 1
name: machines
tam: { width: 1 }
cores:
  - { name: observed, self_testing: { netlist: ../../../specs/rtl/arbiter.bench, patterns: 24 } }
  - { name: ring, self_testing: { netlist: ../../../specs/rtl/arbiter.bench, scheme: circular, patterns: 24 } }
  - name: table
    self_testing:
      scheme: lfsr
      patterns: 24
      state_table:
        inputs: [request, last]
        outputs: [grant]
        transitions:
          - { from: idle, when: "1-", to: busy, outputs: "1" }
          - { from: busy, when: "-1", to: rest }
          - { from: busy, to: busy, outputs: "1" }
          - { from: rest, to: idle }
