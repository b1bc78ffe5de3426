version: 1
name: chip
tam: { width: 1 }
cores:
  - name: names
    self_testing:
      data_path:
        width: 4
        inputs: [a, 2b]
        constants: { k: 16 }
        outputs: [a]
        operations: [{ result: a, operator: not, operands: [a], step: 1 }]
        area: { bilbo: big, operators: { nott: 5 } }
  - name: schedule
    self_testing:
      data_path:
        width: 4
        inputs: [{ name: a, step: 1 }, idle]
        outputs: [c, c, a]
        operations:
          - { result: b, operator: add, operands: [a], step: 3 }
          - { result: c, operator: add, operands: [a, b], step: 1 }
  - name: unknown
    self_testing:
      data_path: { width: 4, inputs: [data], outputs: [b], operations: [{ result: b, operator: not, operands: [date], step: 1 }] }
