version: 1
name: soc
tam: { width: 4 }
cores:
  - { name: a, rtl: { files: [rtl/none.v, rtl], top: a } }
