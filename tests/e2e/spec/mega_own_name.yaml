version: 1
name: inner
tam: { width: 8 }
cores:
  - { name: a, mega_core: { manifest: inner/manifest.json } }
