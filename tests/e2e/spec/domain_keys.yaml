version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 4 }
cores:
  - { name: a, hazards: [[x, y]], slowest_shift: 8 }
  - { name: b, inputs: 2, clock_domains: [{ name: x, frequency: 1 MHz, clock: clk }] }
  - name: c
    rtl: { files: [rtl/cores.v], top: uart }
    clock_domains: [{ name: x, frequency: 1 MHz, outputs: 2 }]
  - name: d
    clock_domains: [{ name: x, frequency: 1 MHz }, { name: X, frequency: 1 MHz }]
  - name: e
    clock_domains:
      - { name: x, frequency: 1 MHz, scan_chains: [2] }
      - { name: x_scan, frequency: 1 MHz, inputs: 2 }
