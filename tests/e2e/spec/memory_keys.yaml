version: 1
name: soc
tam: { width: 2 }
power_limit: 10
memories:
  - { name: a }
  - { name: b, words: 4 }
  - { name: c, words: 4, width: 2, test: { cycles: 9 } }
  - { name: d, test: { cycles: 9 }, march: MATS }
  - { name: e, words: 6, width: 2, words_per_row: 4 }
  - { name: f, words: 4, width: 2, spare_columns: 2 }
  - { name: g, words: 4, width: 2, repair: { power: 1 } }
  - { name: h, test: { cycles: [4, 4] } }
  - { name: i, test: { cycles: 4, power: [1, 2] } }
  - { name: j, test: { cycles: 4, pass_probability: 2 } }
  - { name: k, controller: shared, count: 3, words: 4, width: 2, power: 4 }
  - { name: k, test: { cycles: 0 } }
