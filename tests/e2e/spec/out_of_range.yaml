version: 0
name: soc
tam: { width: 0 }
cores:
  - { name: a, inputs: -1, scan_chains: [0] }
  - { name: b, tests: [{ name: t, patterns: 99999999999999999999999999999999999999999 }] }
conflicts: [[a]]
