version: 1
name: soc
tam: { width: 4 }
cores: [{ name: a }]
cells:
  clock_gate: { module: ICG, ports: { clk: CK, enable: E, clk_out: Q }, files: [rtl/cores.v] }
  clock_mux: { module: MUX, ports: { selct: S }, tie: { T: 2 } }
  lockup_latch: { module: ICG, ports: { clk: Q, d: E }, files: [rtl/cores.v] }
