module bridge (
  input clk_a, clk_b, se_a, se_b, input [1:0] si, output [1:0] so,
  input [3:0] a_in, output [3:0] a_out, input b_in, output b_out,
  input pad_i, output pad_o, pad_oe
);
endmodule
