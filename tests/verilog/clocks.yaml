version: 1
name: chip
tam: { width: 1 }
cores:
  - name: clocks
    rtl: { files: [clocks.v], top: clocks, parameters: {} }
    clocks: [clk_a, clk_b]
    scan:
      enable: { port: shift_n, active: low }
      chains:
        - { in: "si[0]", out: "so[0]", length: 3, clock: clk_a }
        - { in: "si[1]", out: "so[1]", length: 3, clock: clk_b }
        - { in: "si[2]", out: "so[2]", length: 3, clock: clk_a, edge: falling }
        - { in: "si[3]", out: "so[3]", length: 3, clock: clk_b, edge: falling }
    tests: [{ name: t, patterns: 6 }]
