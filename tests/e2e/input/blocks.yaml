# The small languages that no example has: a state table, a March test, a polynomial and literals.
version: 1
name: blocks
tam: { width: 3 }
cores:
  - name: machine
    self_testing:
      patterns: 16
      state_table:
        inputs: [request, last]
        outputs: [grant]
        transitions:
          - { from: idle, when: "1-", to: busy, outputs: "1" }
          - { from: busy, when: "-1", to: idle }
          - { from: busy, to: busy, outputs: "1" }
  - name: path
    self_testing:
      sessions: 2
      patterns: 16
      data_path:
        width: 3
        inputs: [a, { name: b, step: 1 }]
        constants: { three: 3 }
        outputs: [f]
        operations:
          - { result: e, operator: add, operands: [a, three], step: 1 }
          - { result: f, operator: xor, operands: [e, b], step: 2 }
  - name: codec
    inputs: 6
    outputs: 4
    ports: { data_out: { safe: 4'b1010, update: true } }
    wrapper_bist: { lfsr: { seed: 0x81, polynomial: x^8 + x^4 + x^3 + x^2 + 1 }, misr: { width: 8 } }
    tests: [{ name: random, random_patterns: 10 }]
memories:
  - { name: ram, words: 8, width: 4, march: "any(w0); up(r0,w1); down(r1,w0)" }
connections:
  - { from: 2'd2, to: "codec.data_in[5:4]" }
  - { from: "codec.data_out[3:1]", to: [path.a, led] }
