# Twenty self-tests with their powers and compatibility lists: the example of Muresan et al.,
# "The Left Edge Algorithm in Block Test Scheduling under Power Constraints", ISCAS 2000. The
# shortest schedule takes 43 cycles, or 36 with --power-limit none. Try --discipline too.
version: 1
name: twenty_tests
tam: { width: 1 }
power_limit: 15
cores:
  - { name: b1, tests: [{ name: bist, cycles: 12, power: 3 }] }
  - { name: b2, tests: [{ name: bist, cycles: 11, power: 5 }] }
  - { name: b3, tests: [{ name: bist, cycles: 9, power: 9 }] }
  - { name: b4, tests: [{ name: bist, cycles: 8, power: 12 }] }
  - { name: b5, tests: [{ name: bist, cycles: 8, power: 4 }] }
  - { name: b6, tests: [{ name: bist, cycles: 8, power: 2 }] }
  - { name: b7, tests: [{ name: bist, cycles: 8, power: 1 }] }
  - { name: b8, tests: [{ name: bist, cycles: 6, power: 7 }] }
  - { name: b9, tests: [{ name: bist, cycles: 6, power: 6 }] }
  - { name: b10, tests: [{ name: bist, cycles: 5, power: 7 }] }
  - { name: b11, tests: [{ name: bist, cycles: 5, power: 5 }] }
  - { name: b12, tests: [{ name: bist, cycles: 4, power: 11 }] }
  - { name: b13, tests: [{ name: bist, cycles: 4, power: 2 }] }
  - { name: b14, tests: [{ name: bist, cycles: 3, power: 3 }] }
  - { name: b15, tests: [{ name: bist, cycles: 3, power: 1 }] }
  - { name: b16, tests: [{ name: bist, cycles: 2, power: 5 }] }
  - { name: b17, tests: [{ name: bist, cycles: 2, power: 4 }] }
  - { name: b18, tests: [{ name: bist, cycles: 1, power: 12 }] }
  - { name: b19, tests: [{ name: bist, cycles: 1, power: 8 }] }
  - { name: b20, tests: [{ name: bist, cycles: 1, power: 7 }] }
compatible:
  b1: [b4, b5, b8, b9, b10, b12, b15, b16, b17, b19, b20]
  b2: [b3, b4, b5, b9, b12, b13, b14, b17, b19, b20]
  b3: [b2, b5, b7, b10, b11, b12, b13, b14, b17, b18]
  b4: [b1, b2, b7, b9, b11, b14, b15, b17, b19]
  b5: [b1, b2, b3, b6, b7, b8, b12, b15, b17, b18, b20]
  b6: [b5, b7, b9, b11, b14, b17, b20]
  b7: [b3, b4, b5, b6, b9, b12, b14, b15, b16, b18, b19, b20]
  b8: [b1, b5, b9, b10, b11, b14, b16, b17, b19, b20]
  b9: [b1, b2, b4, b6, b7, b8, b11, b12, b15, b17, b19]
  b10: [b1, b3, b8, b11, b15, b16, b17, b18]
  b11: [b3, b4, b6, b8, b9, b10, b14, b16, b18, b20]
  b12: [b1, b2, b3, b5, b7, b9, b13, b14, b16, b19]
  b13: [b2, b3, b12, b15, b16, b17, b18, b19]
  b14: [b2, b3, b4, b6, b7, b8, b11, b12, b16, b18, b20]
  b15: [b1, b4, b5, b7, b9, b10, b13, b16, b17, b18]
  b16: [b1, b7, b8, b10, b11, b12, b13, b14, b15, b17, b19, b20]
  b17: [b1, b2, b3, b4, b5, b6, b8, b9, b10, b13, b15, b16, b18, b19, b20]
  b18: [b3, b5, b7, b10, b11, b13, b14, b15, b17, b19, b20]
  b19: [b1, b2, b4, b7, b8, b9, b12, b13, b16, b17, b18, b20]
  b20: [b1, b2, b5, b6, b7, b8, b11, b14, b16, b17, b18, b19]
