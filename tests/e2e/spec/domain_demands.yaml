version: 1
name: chip
tester: { frequency: 100 MHz }
power_limit: 10
tam: { width: 2 }
cores:
  - name: hot
    slowest_shift: 4
    clock_domains: [{ name: d, frequency: 1 MHz, inputs: 1, power: 30 }]
    tests: [{ name: fits, patterns: 2, power: 2.5 }, { name: t, patterns: 2, power: 3 }]
  - name: wide
    slowest_shift: 1
    clock_domains: &three
      - { name: x, frequency: 1 MHz, inputs: 1 }
      - { name: y, frequency: 1 MHz, outputs: 1 }
      - { name: z, frequency: 1 MHz, scan_chains: [1] }
      - { name: empty, frequency: 1 MHz }
    tests: [{ name: t, patterns: 2 }]
  - { name: pinned, width: 1, slowest_shift: 2, clock_domains: *three, tests: [{ name: t, patterns: 2 }] }
  - name: huge
    clock_domains:
      - { name: x, frequency: 1 MHz, power: 1e12 }
      - { name: y, frequency: 1 MHz, power: 1 }
