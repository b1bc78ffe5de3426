version: 1
name: soc
tam: { width: 4 }
cores:
  - { name: a, rtl: &rtl { files: [rtl/odd.v], top: my-core } }
  - { name: a_b, rtl: *rtl }
  - { name: test, rtl: { files: [rtl/odd.v], top: test } }
