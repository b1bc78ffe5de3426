version: 1
name: soc
tam: { width: 4 }
power: 5
cores:
  - name: a
    scan_chain: [1]
    tests: [{ name: t, paterns: 3, colour: red }]
