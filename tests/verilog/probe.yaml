version: 1
name: chip
tam: { width: 1 }
cores:
  - name: probe
    rtl: { files: [probe.v], top: probe }
    clocks: [clk]
    resets: [{ port: rst_n, active: low }]
    test_mode: [test_mode]
    scan:
      enable: se
      chains:
        - { in: "si[0]", out: "so[0]", length: 4 }
        - { in: "si[1]", out: "so[1]", length: 3 }
    ports:
      safe_in: { safe: 2 }
      safe_out: { safe: 1 }
      held_in: { update: true }
      held_out: { update: true }
      bare_in: { wrap: false }
      seen: { wrap: false }
      state: { wrap: false }
    tests: [{ name: stuck_at, patterns: 6 }]
