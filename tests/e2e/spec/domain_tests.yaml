version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 4 }
cores:
  - name: a
    clock_domains: [{ name: d, frequency: 1 MHz, outputs: 2 }]
    ports: { d_out: { update: true } }
    tests:
      - { name: ring, patterns: 2, scan: false }
      - { name: random, random_patterns: 2 }
      - { name: own, cycles: 2, launch: capture }
  - { name: b, tests: [{ name: t, patterns: 2, launch: shift }] }
