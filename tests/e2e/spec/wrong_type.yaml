version: 1
name: soc
tam: { width: 4 }
cores:
  - name: [a]
  - name: b
    inputs: many
    outputs: "3"
    scan_chains: 5
    tests: [{ name: t, patterns: 1.5, scan: no }]
