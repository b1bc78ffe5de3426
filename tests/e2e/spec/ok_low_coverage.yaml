version: 1
name: chip
tam: { width: 1 }
cores:
  - name: triple
    self_testing:
      scheme: functional
      data_path:
        width: 4
        inputs: [a]
        constants: { three: 3 }
        outputs: [b]
        operations: [{ result: b, operator: multiply, operands: [a, three], step: 1 }]
