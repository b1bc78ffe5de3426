# The replaceable cells, mapped to SkyWater's open library sky130_fd_sc_hd. It has no synchronizer, so
# ours stays. To simulate, give each cell its model under `files`.
version: 1
name: chip
tam: { width: 2 }
jtag: { idcode: 0x1d0f7001 }
cores:
  - name: arbiter
    netlist: ../../specs/rtl/arbiter.bench
    tests: [{ name: stuck_at, faults: stuck_at }]
cells:
  clock_gate:
    module: sky130_fd_sc_hd__dlclkp_1
    ports: { clk: CLK, enable: GATE, clk_out: GCLK }
  clock_mux:
    module: sky130_fd_sc_hd__mux2_1
    ports: { clk0: A0, clk1: A1, select: S, clk_out: X }
  lockup_latch:
    module: sky130_fd_sc_hd__dlxtn_1
    ports: { clk: GATE_N, d: D, q: Q }
  scan_flip_flop:
    module: sky130_fd_sc_hd__sdfxtp_1
    ports: { clk: CLK, scan_enable: SCE, scan_in: SCD, d: D, q: Q }
  scan_flip_flop_reset:
    module: sky130_fd_sc_hd__sdfrtp_1
    ports: { clk: CLK, rst_n: RESET_B, scan_enable: SCE, scan_in: SCD, d: D, q: Q }
  scan_flip_flop_set:
    module: sky130_fd_sc_hd__sdfstp_1
    ports: { clk: CLK, set_n: SET_B, scan_enable: SCE, scan_in: SCD, d: D, q: Q }
  scan_flip_flop_falling_reset:
    module: sky130_fd_sc_hd__sdfrtn_1
    ports: { clk: CLK_N, rst_n: RESET_B, scan_enable: SCE, scan_in: SCD, d: D, q: Q }
