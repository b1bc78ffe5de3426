version: 1
name: soc
tam: { width: 4 }
cores:
  - { name: a, scan_chains: [100000000], tests: [{ name: t, patterns: 1000000000000 }] }
  - { name: b, count: 5000, inputs: 1000000 }
conflicts: [[a, b]]
