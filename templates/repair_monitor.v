// Keeps the verdict of a memory that can be repaired, and tells the sequencer whether it needs more.
//
// Each stage's verdict is `pass` in its last cycle. A clean test passes the memory. After a failing one
// it is pending, until the analysis gives up or the retest decides.
module {{ name }} (
  input  wire wrck,
  input  wire wrstn,
  input  wire run,

  // The last block of each stage runs.
  input  wire testing,
  input  wire analysing,
  input  wire retesting,
  input  wire pass,

  output reg  pending,
  output reg  passed
);

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      pending <= 1'b0;
      passed  <= 1'b0;
    end else if (!run) begin
      pending <= 1'b0;
    end else if (testing || retesting) begin
      pending <= testing && !pass;
      passed  <= pass;
    end else if (analysing) begin
      pending <= pass;
    end
  end

endmodule
