version: 1
name: chip
tam: { width: 8 }
cores:
  - name: a
    mega_core: { manifest: inner/manifest.json, spec: mega_pins.yaml }
    ports: { wsi: { safe: 0 }, clk: { safe: 0 } }
connections:
  - { from: 0, to: a.test_run }
