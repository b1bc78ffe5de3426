version: 1
name: chip
tam: { width: 4 }
cores: [{ name: a, rtl: { files: [rtl/odd.v], top: test } }]
