version: 1
name: chip
tam: { width: 4, architecture: bus, slowest: 1024 }
cores:
  - { name: a, scan_chains: [1000], tests: [{ name: t, patterns: 1_000_000_000 }] }
