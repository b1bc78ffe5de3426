name: soc
cores:
  - inputs: 1
  - name: b
    tests: [{ name: t }]
