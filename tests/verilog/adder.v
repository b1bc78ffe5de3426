// A core with its own scan chains, and a flip-flop outside them that nothing resets.
module adder (
  input  wire       clk,
  input  wire       rst_n,
  input  wire [1:0] step,
  output wire       carry,
  output wire       noise,
  input  wire       se,
  input  wire [1:0] si,
  output wire [1:0] so
);
  reg [1:0] sum;
  reg       sampled;
  reg       loose;
  wire [2:0] next = sum + step;

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) {sum, sampled} <= 0;
    else if (se) {sum, sampled} <= {sum[0], si[0], si[1]};
    else {sum, sampled} <= {next[1:0], step[0] ? loose : 1'b1};
  end

  always @(posedge clk) loose <= !loose;

  assign {carry, noise, so} = {next[2], loose, sampled, sum[1]};
endmodule
