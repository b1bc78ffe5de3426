version: 1
name: chip
tam: { width: 8 }
cores:
  - { name: missing, mega_core: { manifest: nowhere/manifest.json } }
  - { name: damaged, mega_core: { manifest: rtl/cores.v } }
  - { name: later, mega_core: { manifest: rtl/later.json } }
  - { name: wrapper, mega_core: { manifest: wrapper/manifest.json } }
  - { name: mixed, mega_core: { manifest: mixed/manifest.json } }
  - { name: first, mega_core: { manifest: inner/manifest.json } }
  - { name: second, mega_core: { manifest: copy/manifest.json } }
