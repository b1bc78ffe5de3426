version: 1
name: chip
tester: { frequency: 100 MHz }
tam: { width: 4 }
cores:
  - &bridge
    name: twice
    rtl: { files: [rtl/domains.v], top: bridge }
    clocks: [clk_a, clk_b]
    scan:
      enable: [se_a, se_b]
      chains:
        - { in: "si[0]", out: "so[0]", length: 3, clock: clk_a }
        - { in: "si[1]", out: "so[1]", length: 3, clock: clk_b }
    clock_domains:
      - { name: a, frequency: 1 MHz, clock: clk_a, scan_enable: se_a, ports: ["*_in", "*_out"] }
      - { name: b, frequency: 1 MHz, clock: clk_b, scan_enable: se_b, ports: ["pad_*", "b_*"] }
  - <<: *bridge
    name: none
    clock_domains:
      - { name: a, frequency: 1 MHz, clock: clk_a, scan_enable: se_a, ports: [a_in] }
      - { name: b, frequency: 1 MHz, clock: clk_b, scan_enable: se_b }
  - <<: *bridge
    name: unknown
    clock_domains:
      - { name: a, frequency: 1 MHz, clock: clk_a, scan_enable: se_a, ports: [a_inn, "c_*", si] }
      - { name: b, frequency: 1 MHz, clock: clk_b, scan_enable: se_b }
  - <<: *bridge
    name: split
    clock_domains:
      - { name: a, frequency: 1 MHz, clock: clk_a, scan_enable: se_a, ports: ["a_*", pad_oe] }
      - { name: b, frequency: 1 MHz, clock: clk_b, scan_enable: se_b, ports: ["b_*", pad_i, pad_o] }
