// Clock multiplexer: clk1 while select is high, else clk0.
//
// Map it to your library's clock multiplexer under `cells` in the spec.
module {{ name }} (
  input  wire clk0,
  input  wire clk1,
  input  wire select,
  output wire clk_out
);

  assign clk_out = select ? clk1 : clk0;

endmodule
