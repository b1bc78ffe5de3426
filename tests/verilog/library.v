// A cell library, with names and spare pins of its own.
module ICG (input wire CP, E, TE, output wire Q);
  reg open;
  always @* if (!CP) open = E | TE;
  assign Q = CP & open;
endmodule

module CKMUX (input wire I0, I1, S, ON, output wire Z);
  assign Z = ON & (S ? I1 : I0);
endmodule

module LATN (input wire GN, D, output reg Q);
  always @* if (!GN) Q = D;
endmodule

module LATN_QN (input wire clk, d, output reg q, output wire QN);
  always @* if (!clk) q = d;
  assign QN = !q;
endmodule

// No latch at all.
module FEEDTHROUGH (input wire clk, d, output wire q);
  assign q = d;
endmodule
