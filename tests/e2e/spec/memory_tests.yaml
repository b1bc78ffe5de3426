version: 1
name: soc
tam: { width: 2 }
schedule: { discipline: sessions }
memories:
  - { name: a, words: 4, width: 2, march: March Z, backgrounds: [plaid] }
  - { name: b, words: 4, width: 2, march: "up(w0); down(r1)" }
  - { name: c, words: 4, width: 2, march: March G }
  - { name: d, words: 4, width: 2, retention: { pause: 5 ms } }
  - { name: e, words: 4, width: 2, retention: { pause: 9, longest: 8 } }
  - { name: f, words: 4, width: 2, controller: both, march: MATS }
  - { name: g, words: 4, width: 2, controller: both, march: MATS+ }
  - { name: h, words: 4, width: 2, spare_rows: 1 }
precedence: [[h.retest, h.test], [h.retset, a.test]]
