// Steps a wrapper's LFSR and MISR during a random test.
//
// What leaves the chains during the first load is unknown, so the MISR waits for the first capture.
// chains_only is the first bit of the WS_BIST register. It skips every capture, which tests the chains
// alone; the MISR then waits for two loads, as one need not reach the output cells.
module {{ name }} (
  input  wire wrck,
  input  wire wrstn,
  input  wire wsi,
  input  wire register_shift,
  input  wire running,
  input  wire shift,
  input  wire capture,
  output reg  chains_only,
  output wire lfsr_enable,
  output wire misr_enable
);

  // Bit n is set once load n is complete.
  reg [1:0] loaded_q;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      chains_only <= 1'b0;
      loaded_q    <= 2'b00;
    end else begin
      if (register_shift) chains_only <= wsi;
      if (!running) begin
        loaded_q <= 2'b00;
      end else if (capture) begin
        loaded_q <= {loaded_q[0], 1'b1};
      end
    end
  end

  assign lfsr_enable = running && shift;
  assign misr_enable = lfsr_enable && loaded_q[chains_only];

endmodule
