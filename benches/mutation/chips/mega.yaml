# Mega-cores behind both types of converter. The benchmark generates specs/subsystem.yaml beside a copy of this.
version: 1
name: mega
tam: { width: 6, converter_flip_flops: 16 }
cores:
  - { name: modem, mega_core: { manifest: inner/manifest.json, spec: subsystem.yaml }, width: 4 }
  - { name: gpu, inputs: 2, outputs: 2, mega_core: { width: 4, cycles: 20 }, width: 2 }
