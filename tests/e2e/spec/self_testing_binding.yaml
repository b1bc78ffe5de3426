version: 1
name: chip
tam: { width: 1 }
cores:
  - name: units
    self_testing:
      data_path:
        width: 4
        inputs: [a]
        outputs: [c, e, f]
        operations:
          - { result: b, operator: not, operands: [a], step: 1, unit: one }
          - { result: c, operator: negate, operands: [b], step: 1, unit: two }
          - { result: d, operator: negate, operands: [a], step: 2, unit: two }
          - { result: e, operator: not, operands: [d], step: 2, unit: one }
          - { result: f, operator: not, operands: [a], step: 2, unit: one }
  - name: registers
    self_testing:
      data_path:
        width: 4
        inputs: [a, b]
        outputs: [d]
        registers: { r: [a, b, c], s: [a] }
        operations:
          - { result: c, operator: add, operands: [a, b], step: 1 }
          - { result: d, operator: not, operands: [c], step: 1 }
