# One Euler step of y'' + 3xy' + 3y = 0, as a data path that tests itself with its own registers.
# Each operation has a unit of its own, and each variable a register.
version: 1
name: paulin
tam: { width: 1 }
cores:
  - name: paulin
    self_testing:
      sessions: 7
      patterns: 64
      data_path:
        width: 16
        inputs: [x, y, u, dx]
        constants: { three: 3 }
        outputs: [x1, y1, u1]
        operations:
          - { name: "*1", result: t1, operator: multiply, operands: [u, dx], step: 1 }
          - { name: "*2", result: t2, operator: multiply, operands: [three, x], step: 1 }
          - { name: "*3", result: t4, operator: multiply, operands: [t1, t2], step: 2 }
          - { name: "*4", result: t3, operator: multiply, operands: [three, y], step: 2 }
          - { name: "*5", result: t5, operator: multiply, operands: [t3, dx], step: 3 }
          - { name: "*6", result: t7, operator: multiply, operands: [u, dx], step: 3 }
          - { name: "-1", result: t6, operator: subtract, operands: [u, t4], step: 3 }
          - { name: "-2", result: u1, operator: subtract, operands: [t6, t5], step: 4 }
          - { name: "+1", result: x1, operator: add, operands: [x, dx], step: 1 }
          - { name: "+2", result: y1, operator: add, operands: [y, t7], step: 4 }
        area:
          register: 15000
          generator: 20000
          signature: 30000
          bilbo: 40000
          cbilbo: 50000
          multiplexer: 2000
          multiplexer_input: 500
          operators: { add: 50000, subtract: 50000, multiply: 250000 }
