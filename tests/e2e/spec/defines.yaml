version: 1
name: soc
tam: { width: 4 }
cores:
  - { name: a, rtl: { files: [rtl/cores.v], top: ICG, defines: { FAST: 1, a b: 1 } } }
  - { name: b, rtl: { files: [rtl/cores.v], top: ICG, defines: { FAST: 0, X: "a\nb" } } }
