// A capture window or a sub-window: open from step OPEN of a capture to step CLOSE. It is a flip-flop,
// since it selects clocks and crosses to others.
module {{ name }} #(
  parameter integer     WIDTH = 1,
  parameter [WIDTH-1:0] OPEN  = 0,
  parameter [WIDTH-1:0] CLOSE = 1
) (
  input  wire             wrck,
  input  wire             wrstn,
  input  wire             selected,
  input  wire             capture,
  input  wire [WIDTH-1:0] step,
  output reg              is_open
);

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      is_open <= 1'b0;
    end else if (!selected || (capture && step == CLOSE)) begin
      is_open <= 1'b0;
    end else if (capture && step == OPEN) begin
      is_open <= 1'b1;
    end
  end

endmodule
