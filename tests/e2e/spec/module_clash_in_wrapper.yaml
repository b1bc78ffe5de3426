version: 1
name: chip
tam: { width: 4 }
cores:
  - { name: a, count: 2, rtl: { files: [rtl/reserved.v], top: chip_other_wrapper_x } }
