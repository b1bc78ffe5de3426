// Synchroniser: brings a level from another clock into that of clk, two or three rising edges later.
//
// Map it to your library's synchroniser under `cells` in the spec.
module {{ name }} (
  input  wire clk,
  input  wire d,
  output wire q
);

  reg [1:0] stages_q;

  always @(posedge clk) begin
    stages_q <= {stages_q[0], d};
  end

  assign q = stages_q[1];

endmodule
