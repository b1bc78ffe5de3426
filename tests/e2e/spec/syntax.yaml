version: 1
name: soc
tam: { width: 4 }
cores:
  - { name: a, scan: { chains: [{ in: si[3] }] } }
