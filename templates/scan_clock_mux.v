// Clock multiplexer: clk1 while select is high, else clk0.
//
// Replace this module by one that holds your library's cell.
module {{ name }} (
  input  wire clk0,
  input  wire clk1,
  input  wire select,
  output wire clk_out
);

  assign clk_out = select ? clk1 : clk0;

endmodule
