// One register stage on a scan path: a parallel bypass, or a retiming stage of the TAM.
module {{ name }} #(
  parameter integer WIDTH = 1
) (
  input  wire             clk,
  input  wire             enable,
  input  wire [WIDTH-1:0] d,
  output reg  [WIDTH-1:0] q
);

  always @(posedge clk) begin
    if (enable) q <= d;
  end

endmodule
