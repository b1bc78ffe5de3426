version: 1
name: soc
tam: { width: 4 }
cores:
  - name: mem
    rtl: { files: [rtl/cores.v], top: sdram }
    clocks: [clk_a, clk_b]
    scan: { enable: scan_en, chains: [{ in: scan_in, out: scan_out, length: 9 }] }
