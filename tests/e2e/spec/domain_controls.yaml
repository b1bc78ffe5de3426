version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 4 }
cores:
  - &bridge
    name: lacking
    rtl: { files: [rtl/domains.v], top: bridge }
    clocks: [clk_a, clk_b]
    scan:
      enable: [se_a, se_b]
      chains:
        - { in: "si[0]", out: "so[0]", length: 3, clock: clk_a }
        - { in: "si[1]", out: "so[1]", length: 3, clock: clk_b }
    clock_domains:
      - { name: a, frequency: 1 MHz, scan_enable: se_a, ports: ["*_in", "*_out"] }
      - { name: b, frequency: 1 MHz, clock: clk_b, ports: ["pad_*"] }
  - <<: *bridge
    name: misspelt
    clock_domains:
      - { name: a, frequency: 1 MHz, clock: clk_c, ports: ["*_in", "*_out"] }
      - { name: b, frequency: 1 MHz, clock: clk_b, scan_enable: b_in, ports: ["pad_*"] }
  - <<: *bridge
    name: one_clock
    clock_domains:
      - { name: a, frequency: 1 MHz, clock: clk_a, scan_enable: se_a, ports: ["*_in", "*_out"] }
      - { name: b, frequency: 1 MHz, clock: clk_a, scan_enable: se_a, ports: ["pad_*"] }
  - <<: *bridge
    name: left_over
    clock_domains:
      - { name: a, frequency: 1 MHz, clock: clk_a, scan_enable: se_a }
  - <<: *bridge
    name: one_enable
    clock_domains:
      - { name: a, frequency: 1 MHz, clock: clk_a, scan_enable: se_a, ports: ["*_in", "*_out"] }
      - { name: b, frequency: 1 MHz, clock: clk_b, scan_enable: se_a, ports: ["pad_*"] }
    tests: [{ name: t, patterns: 2, launch: shift }]
