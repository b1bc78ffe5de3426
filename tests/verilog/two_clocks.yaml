version: 1
name: chip
tester: { frequency: 40 MHz }
tam: { width: 1 }
cores:
  - name: core
    rtl: { files: [two_clocks.v], top: two_clocks }
    clocks: [fast_clk, slow_clk]
    scan:
      enable: [fast_se, { port: slow_se_n, active: low }]
      chains:
        - { in: "si[0]", out: "so[0]", length: 7, clock: fast_clk }
        - { in: "si[1]", out: "so[1]", length: 3, clock: slow_clk }
    clock_domains:
      - { name: fast, frequency: 400 MHz, clock: fast_clk, scan_enable: fast_se, ports: ["fast_*"] }
      - { name: slow, frequency: 133.333 MHz, physical_clock: fast, clock: slow_clk, scan_enable: slow_se_n, ports: ["slow_*"] }
    tests: [{ name: transition, patterns: 6, launch: shift }]
