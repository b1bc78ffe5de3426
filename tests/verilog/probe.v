// A scan core with every kind of port. `seen` and `state` stay unwrapped, so that a bench can watch
// the core's side of the wrapper from outside.
module probe (
  input  wire       clk,
  input  wire       rst_n,
  input  wire       test_mode,
  input  wire       se,
  input  wire [1:0] si,
  output wire [1:0] so,
  input  wire [2:0] plain_in,
  input  wire [1:0] safe_in,
  input  wire [1:0] held_in,
  input  wire       bare_in,
  output wire [2:0] plain_out,
  output wire [1:0] safe_out,
  output wire [1:0] held_out,
  input  wire [1:0] pad_i,
  output wire [1:0] pad_o,
  output wire       pad_oe,
  output wire [13:0] seen,
  output reg  [6:0] state
);

  wire [6:0] inputs = {held_in, safe_in, plain_in};

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) state <= 7'h2b;
    else if (se) state <= {state[5:4], si[1], state[2:0], si[0]};
    else state <= {state[0], state[6:1]} + inputs + {pad_i, 5'd0};
  end

  assign so = {state[6], state[3]};
  assign {pad_oe, held_out, safe_out, plain_out, pad_o} = {state[2:0], state} ^ {inputs, inputs[6:4]};
  assign seen = {bare_in, clk, rst_n, test_mode, se, pad_i, inputs};

endmodule
