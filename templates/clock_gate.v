// Clock gate. A high pulse of clk passes if enable was high when it rose.
//
// Map it to your library's integrated clock gate under `cells` in the spec.
module {{ name }} (
  input  wire clk,
  input  wire enable,
  output wire clk_out
);

  reg enable_q;

  /* verilator lint_off LATCH */  // The latch keeps changes of enable out of the high phase.
  always @* if (!clk) enable_q = enable;
  /* verilator lint_on LATCH */

  assign clk_out = clk & enable_q;

endmodule
