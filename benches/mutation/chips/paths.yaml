# Data paths that test themselves.
version: 1
name: paths
tam: { width: 1 }
cores:
  - name: mac
    self_testing:
      sessions: 2
      patterns: 24
      data_path: &graph
        width: 4
        inputs: [a, b, c]
        outputs: [g]
        operations:
          - { result: e, operator: multiply, operands: [a, b], step: 1 }
          - { result: f, operator: add, operands: [e, b], step: 2, unit: alu }
          - { result: g, operator: subtract, operands: [f, c], step: 3, unit: alu }
  - name: sums
    self_testing: { patterns: 24, generator: accumulator, compactor: accumulator, data_path: *graph }
