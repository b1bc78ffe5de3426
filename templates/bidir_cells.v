// The boundary cells of one bidirectional port: one a bit, and one that enables the whole port.
//
// Facing inward, a cell drives the core's input and captures what a pad would show: the core's output
// if the core enables it, else the cell's own value. Facing outward, it drives the pad's output and
// captures the pad's input. In test the pads are off unless drive_pads and the enable cell are high.
module {{ name }} #(
  parameter integer WIDTH   = 1,
  parameter integer ENABLES = 1,     // 1 or WIDTH.
  parameter [0:0]   ACTIVE  = 1'b1   // The level of an enable that drives the pad.
) (
  input  wire               wrstn,
  input  wire               clk,     // Gated: pulses only to shift or capture.
  input  wire               shift,
  input  wire               take_over,
  input  wire               drive_inputs,
  input  wire               drive_outputs,
  input  wire               drive_pads,

  input  wire [WIDTH-1:0]   pad_i,
  output wire [WIDTH-1:0]   pad_o,
  output wire [ENABLES-1:0] pad_oe,
  output wire [WIDTH-1:0]   core_i,
  input  wire [WIDTH-1:0]   core_o,
  input  wire [ENABLES-1:0] core_oe,

  input  wire [WIDTH-1:0]   cti,
  output reg  [WIDTH-1:0]   cto,
  input  wire               enable_cti,
  output reg                enable_cto
);

  wire [WIDTH-1:0] core_level  = {(WIDTH / ENABLES){core_oe}};
  wire [WIDTH-1:0] core_drives = ACTIVE ? core_level : ~core_level;
  wire [WIDTH-1:0] seen_inside = (core_drives & core_o) | (~core_drives & cto);
  wire             test_level  = (drive_pads && enable_cto) ? ACTIVE : !ACTIVE;

  assign core_i = drive_inputs ? cto : pad_i;
  assign pad_o  = drive_outputs ? cto : core_o;
  assign pad_oe = take_over ? {ENABLES{test_level}} : core_oe;

  always @(posedge clk) begin
    cto <= shift ? cti : drive_inputs ? seen_inside : pad_i;
  end

  always @(posedge clk or negedge wrstn) begin
    if (!wrstn) begin
      enable_cto <= 1'b0;
    end else if (shift) begin
      enable_cto <= enable_cti;
    end
  end

endmodule
