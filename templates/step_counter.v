// Counts steps from 0 to LAST. The step after that leads to AFTER_LAST. Clear goes before step.
module {{ name }} #(
  parameter integer     WIDTH      = 1,
  parameter [WIDTH-1:0] LAST       = 1,
  parameter [WIDTH-1:0] AFTER_LAST = 0
) (
  input  wire             wrck,
  input  wire             wrstn,
  input  wire             clear,
  input  wire             step,
  output reg  [WIDTH-1:0] count
);

  localparam [WIDTH-1:0] ZERO = 0;
  localparam [WIDTH-1:0] ONE  = 1;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      count <= ZERO;
    end else if (clear) begin
      count <= ZERO;
    end else if (step) begin
      count <= count == LAST ? AFTER_LAST : count + ONE;
    end
  end

endmodule
