version: 1
name: chip
tam: { width: 4 }
cores:
  - { name: a, inputs: 4, outputs: 4, scan_chains: [2], tests: [{ name: t, patterns: 1 }] }
functional_buses:
  - name: main
    drivers:
      - { from: "a.data_out[1:0]", enable: "a.data_out[3:2]" }
      - { from: a.data_out, enable: grant }
    to: [a.clk, "a.data_in[2:0]"]
