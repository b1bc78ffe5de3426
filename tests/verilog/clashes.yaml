version: 1
name: chip
tam: { width: 2 }
cores:
  - name: clashing
    rtl: { files: [names.v], top: clashing }
    clocks: [wrck]
    resets: [{ port: wrstn, active: low }]
    scan: { enable: scan_enable, chains: [{ in: wsi, out: wso, length: 2 }] }
    ports:
      y: { safe: 1 }
    tests: [{ name: t, patterns: 3 }]
  - name: short_names
    instances: [u, seq, access, test_access]
    rtl: { files: [names.v], top: short_names }
    tests: [{ name: t, patterns: 2 }]
connections:
  - { from: seq_hold, to: u.c }
  - { from: u_test_access, to: u.b_c }
  - { from: u.done, to: [unused, seq.c] }
  - { from: seq.out, to: [u_u, clashing.wpi_q] }
  - { from: dut, to: access.c }
