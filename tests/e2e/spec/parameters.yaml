version: 1
name: soc
tam: { width: 4 }
cores:
  - { name: a, rtl: { files: [rtl/cores.v], top: uart, parameters: { WIDHT: 8 } } }
  - { name: b, rtl: { files: [rtl/cores.v], top: uart, parameters: { WIDTH: 1.5 } } }
  - { name: c, rtl: { files: [rtl/cores.v], top: uart, parameters: { WIDTH: 2'd7 } } }
  - { name: d, rtl: { files: [rtl/cores.v], top: uart, parameters: { WIDTH: 2000000 } } }
