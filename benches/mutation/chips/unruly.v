// A core with no scan: both edges, a clock and a reset that are made inside, and a latch.
module unruly (
  input  wire       clk,
  input  wire       rst_n,
  input  wire [1:0] d,
  output wire [2:0] q
);
  reg [1:0] count;
  reg       late, divided, cleared, held;

  always @(posedge clk or negedge rst_n) if (!rst_n) count <= 2'd0; else count <= count + d[0];
  always @(negedge clk) late <= count[0] ^ d[1];
  always @(posedge count[1]) divided <= d[1];
  always @(posedge clk or posedge late) if (late) cleared <= 1'b0; else cleared <= d[0];
  always @* if (d[0]) held = d[1];

  assign q = {divided ^ late, cleared, held};
endmodule
