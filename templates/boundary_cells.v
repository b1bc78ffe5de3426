// The boundary cells of one port: a flip-flop and two multiplexers a bit.
//
// A cell captures its own functional output. So one that drives holds its value through a capture,
// and one that does not observes cfi. A driving cell's output ripples while it shifts.
module {{ name }} #(
  parameter integer WIDTH = 1
) (
  input  wire             clk,    // Gated: pulses only to shift or capture.
  input  wire             shift,
  input  wire             drive,
  input  wire [WIDTH-1:0] cfi,    // Functional input.
  output wire [WIDTH-1:0] cfo,    // Functional output.
  input  wire [WIDTH-1:0] cti,    // Scan input of each cell.
  output reg  [WIDTH-1:0] cto     // Scan output of each cell.
);

  assign cfo = drive ? cto : cfi;

  always @(posedge clk) begin
    cto <= shift ? cti : cfo;
  end

endmodule
