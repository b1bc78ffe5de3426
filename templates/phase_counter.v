// Counts the cycles of the test clock since the schedule started. A bus that divides that clock by 2^n
// takes a step whenever the n low bits are all ones. While the schedule is stopped, all bits are.
module {{ name }} #(
  parameter integer WIDTH = 1
) (
  input  wire             clk,
  input  wire             wrstn,
  input  wire             hold,
  output wire [WIDTH-1:0] phase
);

  localparam [WIDTH-1:0] ZERO = 0;
  localparam [WIDTH-1:0] ONE  = 1;

  reg [WIDTH-1:0] count_q;

  always @(negedge clk or negedge wrstn) begin
    if (!wrstn) begin
      count_q <= ZERO;
    end else begin
      count_q <= hold ? count_q + ONE : ZERO;
    end
  end

  assign phase = hold ? count_q : ~ZERO;

endmodule
