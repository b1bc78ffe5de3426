version: 1
name: soc
tam: { width: 4 }
cores:
  - name: a
    inputs: 1
    inputs: 2
name: again
