// The named cells and the boundary cells, each against its description.

module clock_gate_bench;
  localparam CYCLES = 60, CALM = 50;
  `include "harness.vh"
  reg  enable, passes = 0;
  wire clk_out;
  `DUT dut (.*);

  always @(stir) enable = $random;
  always @(posedge clk) passes = enable;
  `EXPECT(clk_out, clk && passes)
endmodule

module clock_mux_bench;
  localparam CYCLES = 40, CALM = 50;
  `include "harness.vh"
  reg  clk0, clk1, select;
  wire clk_out;
  `DUT dut (.*);

  always @(stir) {clk0, clk1, select} = $random;
  `EXPECT(clk_out, select && clk1 || !select && clk0)
endmodule

module lockup_latch_bench;
  localparam CYCLES = 60, CALM = 50;
  `include "harness.vh"
  reg  d, at_edge;
  wire q;
  `DUT dut (.*);

  always @(stir) d = $random;
  always @(posedge clk) at_edge = d;
  `EXPECT(q, clk ? at_edge : d)
endmodule

module synchronizer_bench;
  localparam CYCLES = 60, CALM = 50;
  `include "harness.vh"
  reg  d, last, before_last;
  wire q;
  `DUT dut (.*);

  always @(stir) d = $random;
  always @(posedge clk) {before_last, last} = {last, d};
  `EXPECT(q, before_last)
endmodule

module scan_flip_flop_bench #(parameter FALLING = 0, HAS_RESET = 0, HAS_SET = 0);
  localparam CYCLES = 100, CALM = 8;
  `include "harness.vh"
  reg  scan_enable, scan_in, d, held;
  wire q;
  wire set_n = rst_n;
  `DUT dut (.*);

  always @(stir) {scan_enable, scan_in, d} = $random;
  always @(clk) if (clk != FALLING && (rst_n || !HAS_RESET && !HAS_SET)) held = scan_enable ? scan_in : d;
  always @(negedge rst_n) if (HAS_RESET || HAS_SET) held = !HAS_RESET;
  `EXPECT(cycle > 0 ? q : held, held)
endmodule

module update_cells_bench #(parameter WIDTH = 3);
  localparam CYCLES = 200, CALM = 20;
  `include "harness.vh"
  reg              shift, update, drive, guard;
  reg  [WIDTH-1:0] cfi, cti, stage, updated;
  wire [WIDTH-1:0] cfo, cto;
  `DUT dut (.*);

  always @(stir) {shift, update, drive, guard, cfi, cti} = $random;
  always @(posedge clk) if (shift) stage = cti; else if (drive) stage = updated; else stage = cfi;
  always @(negedge clk or negedge rst_n) if (!rst_n) updated = 0; else if (update) updated = stage;
  `EXPECT({cto, cfo}, {stage, drive || guard ? updated : cfi})
endmodule

module bidir_cells_bench #(parameter WIDTH = 3, ENABLES = 3, ACTIVE = 0);
  localparam CYCLES = 200, CALM = 20;
  `include "harness.vh"
  reg                shift, take_over, drive_inputs, drive_outputs, drive_pads, enable_cti, enabled;
  reg  [WIDTH-1:0]   pad_i, core_o, cti, cells;
  reg  [ENABLES-1:0] core_oe;
  wire [WIDTH-1:0]   pad_o, core_i, cto;
  wire [ENABLES-1:0] pad_oe;
  wire               enable_cto;
  integer            i;
  `DUT dut (.*);

  always @(stir) begin
    {shift, take_over, drive_inputs, drive_outputs, drive_pads, enable_cti} = $random;
    {pad_i, core_o, cti, core_oe} = $random;
  end
  always @(posedge clk) begin
    for (i = 0; i < WIDTH; i = i + 1) begin
      if (shift) cells[i] = cti[i];
      else if (!drive_inputs) cells[i] = pad_i[i];
      else if (core_oe[i % ENABLES] == ACTIVE) cells[i] = core_o[i];
    end
  end
  always @(posedge clk or negedge rst_n) if (!rst_n) enabled = 0; else if (shift) enabled = enable_cti;
  `EXPECT({enable_cto, cto}, {enabled, cells})
  `EXPECT({core_i, pad_o}, {drive_inputs ? cells : pad_i, drive_outputs ? cells : core_o})
  `EXPECT(pad_oe, take_over ? {ENABLES{(drive_pads && enabled) == ACTIVE}} : core_oe)
endmodule

module launch_cells_bench #(parameter WIDTH = 3);
  localparam CYCLES = 100, CALM = 50;
  `include "harness.vh"
  reg              shift, launch, drive;
  reg  [WIDTH-1:0] second, cfi, cti, cells;
  wire [WIDTH-1:0] cfo, cto;
  `DUT dut (.*);

  always @(stir) {shift, launch, drive, second, cfi, cti} = {$random, $random};
  always @(posedge clk) if (shift) cells = cti; else if (launch) cells = second; else if (!drive) cells = cfi;
  `EXPECT({cto, cfo}, {cells, drive ? cells : cfi})
endmodule
