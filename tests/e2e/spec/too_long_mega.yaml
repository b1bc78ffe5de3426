version: 1
name: chip
tam: { width: 4 }
cores:
  - { name: a, mega_core: { width: 4096, cycles: 1_000_000_000_000_000 } }
