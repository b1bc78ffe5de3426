version: 1
name: chip
power_limit: 10
tam: { width: 8 }
cores:
  - { name: a, mega_core: { width: 4 } }
  - { name: b, mega_core: { width: 4, cycles: 9 }, scan_chains: [3], tests: [{ name: t, cycles: 2 }] }
  - { name: c, mega_core: { width: 4, cycles: 9, spec: c.yaml } }
  - { name: d, mega_core: { manifest: inner/manifest.json, cycles: 9 }, inputs: 2 }
  - { name: e, mega_core: { width: 4, cycles: 9, power: 11 }, width: 5 }
  - { name: f, mega_core: { manifest: inner/manifest.json } }
