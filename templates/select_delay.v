// Lets a test's select travel along its routes with the data: bit n of window is select, n cycles
// later. It changes on the falling edge of wrck, and is low while hold is.
module {{ name }} #(
  parameter integer STAGES = 1
) (
  input  wire            wrck,
  input  wire            wrstn,
  input  wire            hold,
  input  wire            select,
  output wire [STAGES:0] window
);

  localparam [STAGES-1:0] NONE = 0;

  reg [STAGES-1:0] delayed_q;

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      delayed_q <= NONE;
    end else begin
      delayed_q <= window[STAGES-1:0];
    end
  end

  assign window = {hold ? delayed_q : NONE, select};

endmodule
