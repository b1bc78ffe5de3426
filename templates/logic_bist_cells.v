// Scan cells at ports of a core. At the rising edge of `clk` they shift upwards, or else take `d`.
module {{ name }} #(
  parameter integer WIDTH = 1
) (
  input  wire             clk,
  input  wire             shift,
  input  wire             scan_in,
  input  wire [WIDTH-1:0] d,
  output reg  [WIDTH-1:0] q,
  output wire             scan_out
);

  wire [WIDTH:0] path = {q, scan_in};

  always @(posedge clk) begin
    q <= shift ? path[WIDTH-1:0] : d;
  end

  assign scan_out = path[WIDTH];

endmodule
