// Lock-up latch, transparent while clk is low. It holds scan data for half a cycle after the rising
// edge, so that a flip-flop on a later clock still takes the old value. It adds no shift cycle.
//
// Map it to your library's latch under `cells` in the spec.
module {{ name }} (
  input  wire clk,
  input  wire d,
  output reg  q
);

  /* verilator lint_off LATCH */  // A latch is this cell's purpose.
  always @* if (!clk) q = d;
  /* verilator lint_on LATCH */

endmodule
