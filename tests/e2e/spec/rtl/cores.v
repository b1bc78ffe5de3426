module uart #(parameter WIDTH = 8) (
  input clk, rst_n, se, test_mode,
  input [1:0] si, output [1:0] so,
  input [WIDTH-1:0] din, output [WIDTH-1:0] dout,
  input [7:4] nib, output tick, input rx,
  input [1:0] pad_i, output [1:0] pad_o, output pad_oe
);
endmodule

module sdram (input clk_a, clk_b, scan_en, scan_in, output scan_out, inout [3:0] dq);
endmodule

module ICG (input CK, E, TE, output Q);
endmodule
