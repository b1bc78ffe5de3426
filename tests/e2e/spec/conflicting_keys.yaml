version: 1
name: soc
tam: { width: 4 }
cores:
  - name: uart
    rtl: { files: [rtl/cores.v], top: uart }
    inputs: 3
  - { name: b, clocks: [clk], count: 2, instances: [x] }
  - name: c
    inputs: 1
    ports: { data_in: { wrap: false } }
    tests:
      - { name: t, patterns: 1, cycles: 1 }
      - { name: u, cycles: 1, scan: false, start: go }
