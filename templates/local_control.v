// The controller of one test: WAIT cycles after it is told to go it starts the test, and LENGTH cycles
// later it ends it. `ends` is also the token for the tests that wait for this one.
//
//   WAIT = 1, LENGTH = 2     go      _/"\_______
//                            starts  ___/"\_____
//                            ends    _______/"\_
//
// Each of the three is about the cycle that begins at the next falling edge of wrck.
module {{ name }} #(
  parameter integer     WIDTH  = 1,
  parameter [WIDTH-1:0] WAIT   = 0,
  parameter [WIDTH-1:0] LENGTH = 1
) (
  input  wire wrck,
  input  wire wrstn,
  input  wire run,
  input  wire go,
  output wire starts,
  output wire ends
);

  localparam [WIDTH-1:0] IDLE = 0;
  localparam [WIDTH-1:0] ONE  = 1;

  // The cycles since `go`.
  reg [WIDTH-1:0] elapsed_q;

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      elapsed_q <= IDLE;
    end else if (!run || ends) begin
      elapsed_q <= IDLE;
    end else if (go || elapsed_q != IDLE) begin
      elapsed_q <= elapsed_q + ONE;
    end
  end

  assign starts = WAIT == IDLE ? go : elapsed_q == WAIT;
  assign ends   = elapsed_q == WAIT + LENGTH;

endmodule
