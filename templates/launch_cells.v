// Input cells that change at speed: a plain boundary cell, which takes `second` at the launch of a
// two-pattern test. That is a spare flip-flop's bit, or the bit of the cell before.
module {{ name }} #(
  parameter integer WIDTH = 1
) (
  input  wire             clk,     // Gated: pulses only to shift or capture.
  input  wire             shift,
  input  wire             launch,
  input  wire             drive,
  input  wire [WIDTH-1:0] second,
  input  wire [WIDTH-1:0] cfi,     // Functional input.
  output wire [WIDTH-1:0] cfo,     // Functional output.
  input  wire [WIDTH-1:0] cti,     // Scan input of each cell.
  output reg  [WIDTH-1:0] cto      // Scan output of each cell.
);

  assign cfo = drive ? cto : cfi;

  always @(posedge clk) begin
    cto <= shift ? cti : launch ? second : cfo;
  end

endmodule
