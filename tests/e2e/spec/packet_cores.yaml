version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 8, architecture: packet }
cores:
  - { name: a, mega_core: { width: 4, cycles: 9 } }
  - { name: b, clock_domains: [{ name: d, frequency: 200 MHz, inputs: 1 }], tests: [{ name: t, patterns: 1 }] }
  - { name: c, inputs: 1, shift_frequency: { max: 2 MHz }, tests: [{ name: t, patterns: 1 }] }
  - { name: d, inputs: 1, width: 33, tests: [{ name: t, patterns: 1 }] }
