// A core with two clocks, each with a chain and a scan enable of its own.
module two_clocks (
  input  wire       fast_clk,
  input  wire       slow_clk,
  input  wire [2:0] fast_a,
  input  wire [1:0] slow_a,
  input  wire       fast_b,
  output wire [3:0] fast_y,
  output wire       slow_y,
  input  wire       fast_se,
  input  wire       slow_se_n,
  input  wire [1:0] si,
  output wire [1:0] so
);

  reg [6:0] fast_q;
  reg [2:0] slow_q;

  always @(posedge fast_clk) fast_q <= fast_se ? {fast_q[5:0], si[0]} : {slow_q, fast_b, fast_a};
  always @(posedge slow_clk) slow_q <= !slow_se_n ? {slow_q[1:0], si[1]} : {fast_q[0], slow_a};

  assign fast_y = fast_q[3:0];
  assign slow_y = slow_q[0];
  assign so     = {slow_q[2], fast_q[6]};

endmodule
