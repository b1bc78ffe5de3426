// Counts the periods of a physical clock in its sub-window, and stops at LAST. It changes on the falling
// edge, so a clock gate or a scan enable that follows it has half a period on either side.
module {{ name }} #(
  parameter integer     WIDTH = 1,
  parameter [WIDTH-1:0] LAST  = 1
) (
  input  wire             clk,
  input  wire             wrstn,
  input  wire             run,    // Synchronised to clk.
  output reg  [WIDTH-1:0] count
);

  localparam [WIDTH-1:0] ZERO = 0;
  localparam [WIDTH-1:0] ONE  = 1;

  always @(negedge clk or negedge wrstn) begin
    if (!wrstn) begin
      count <= ZERO;
    end else if (run) begin
      count <= count == LAST ? LAST : count + ONE;
    end else begin
      count <= ZERO;
    end
  end

endmodule
