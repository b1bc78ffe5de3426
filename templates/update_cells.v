// The boundary cells of one port, each with an update stage, so that cfo is still while they shift.
//
// A cell that drives captures its update stage; one that does not observes cfi, even while guard
// keeps cfi from reaching cfo. The update stage loads on the falling edge of wrck.
module {{ name }} #(
  parameter integer WIDTH = 1
) (
  input  wire             wrck,
  input  wire             wrstn,
  input  wire             clk,     // Gated: pulses only to shift or capture.
  input  wire             shift,
  input  wire             update,
  input  wire             drive,
  input  wire             guard,
  input  wire [WIDTH-1:0] cfi,     // Functional input.
  output wire [WIDTH-1:0] cfo,     // Functional output.
  input  wire [WIDTH-1:0] cti,     // Scan input of each cell.
  output reg  [WIDTH-1:0] cto      // Scan output of each cell.
);

  localparam [WIDTH-1:0] CLEARED = 0;

  reg [WIDTH-1:0] update_q;

  assign cfo = (drive || guard) ? update_q : cfi;

  always @(posedge clk) begin
    cto <= shift ? cti : drive ? update_q : cfi;
  end

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      update_q <= CLEARED;
    end else if (update) begin
      update_q <= cto;
    end
  end

endmodule
