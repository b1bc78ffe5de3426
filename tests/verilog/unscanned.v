// A core with no scan, and with all that makes scan hard.

module unscanned (
  input  wire       clk_a,
  input  wire       clk_b,
  input  wire       rst_n,
  input  wire       enable,
  input  wire       scan_enable,  // Clashes with a port that the chains need.
  input  wire [7:4] nibble,
  output wire [0:3] sum,
  output wire [1:0] word,
  output wire       parity,
  output wire       strobe,
  output wire       \logic
);

  wire [3:0] count;
  unscanned_counter u_counter (.clk(clk_a), .rst_n(rst_n), .step(enable), .count(count));

  // Both edges of both clocks, with paths from each to the others.
  reg [1:0] late_a, early_b, late_b;
  always @(negedge clk_a) late_a <= count[1:0] ^ {late_a[0], nibble[4]};
  always @(posedge clk_b) early_b <= scan_enable ? 2'b10 : late_a + count[3:2];
  always @(negedge clk_b or negedge rst_n) if (!rst_n) late_b <= 2'b01; else late_b <= early_b;

  // A clock and a reset that are made inside.
  reg divided, cleared;
  wire clear = late_b[0] & late_b[1];
  always @(posedge count[1]) divided <= nibble[5] ^ enable;
  always @(posedge clk_a or posedge clear) if (clear) cleared <= 1'b0; else cleared <= nibble[6];

  reg held;
  always @* if (enable) held = nibble[7];

  wire [1:0] stored;
  unscanned_store #(.KEY(2'b10), .LABEL("01")) u_store (.clk(clk_b), .d(early_b), .q(stored));

  assign sum = count + nibble;
  assign word = stored & {divided, cleared};
  assign parity = ^{held, late_b, divided, cleared};
  assign strobe = clk_b & late_a[1];
  // The last term changes nothing, so some of its faults are redundant.
  assign \logic = enable & count[0] | ~enable & late_b[1] | count[0] & late_b[1];

endmodule

module unscanned_counter (
  input  wire       clk,
  input  wire       rst_n,
  input  wire       step,
  output reg  [3:0] count
);

  always @(posedge clk or negedge rst_n) if (!rst_n) count <= 4'd0; else if (step) count <= count + 4'd1;

endmodule
