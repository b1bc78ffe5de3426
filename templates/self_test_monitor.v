// Keeps the verdicts of a core's own self-tests: each is its pass signal in its last cycle.
// `passed` is high once every one of them has run and passed.
module {{ name }} #(
  parameter integer TESTS = 1
) (
  input  wire             wrck,
  input  wire             wrstn,
  input  wire [TESTS-1:0] running,
  input  wire [TESTS-1:0] pass,
  output wire             passed
);

  reg [TESTS-1:0] passed_q;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      passed_q <= {TESTS{1'b0}};
    end else begin
      passed_q <= (running & pass) | (~running & passed_q);
    end
  end

  assign passed = &passed_q;

endmodule
