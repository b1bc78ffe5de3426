// The black box of unscanned.v. Nothing resets it.

module unscanned_store #(
  parameter [1:0] KEY = 2'b00,
  parameter LABEL = "no"
) (
  input  wire       clk,
  input  wire [1:0] d,
  output reg  [1:0] q
);

  always @(posedge clk) q <= LABEL == "01" ? d ^ KEY : 2'b00;

endmodule
