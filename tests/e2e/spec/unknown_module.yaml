version: 1
name: soc
tam: { width: 4 }
cores:
  - { name: a, rtl: { files: [rtl/cores.v], top: uarts } }
  - { name: b, rtl: { files: [rtl/odd.v], top: ICG } }
