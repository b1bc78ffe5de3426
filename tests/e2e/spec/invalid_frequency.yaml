version: 1
name: chip
tester: { frequency: 100 }
tam: { width: 4 }
cores:
  - { name: a, shift_frequency: { max: fast } }
  - { name: b, clock_domains: [{ name: d, frequency: 200 GHz }] }
