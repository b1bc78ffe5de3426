// IEEE 1687 segment insertion bit (SIB), behind the serial port of one wrapper.
//
//   scan_in ─┬─> wrapper ─ wso ─┐
//            └──────────────────┴─> bit ─> scan_out
//
// An update with a 1 in the bit opens the segment. A closed one leaves its wrapper out of the path,
// and gives it no operation. The bit captures whether it is open, and a reset closes it.
module {{ name }} (
  input  wire tck,
  input  wire wrstn,
  input  wire selected,
  input  wire capture_dr,
  input  wire shift_dr,
  input  wire update_dr,
  input  wire scan_in,
  output reg  scan_out,
  output wire capture_wr,
  output wire shift_wr,
  output wire update_wr,
  input  wire wso
);

  reg open_q;

  assign capture_wr = selected && open_q && capture_dr;
  assign shift_wr   = selected && open_q && shift_dr;
  assign update_wr  = selected && open_q && update_dr;

  // It switches on the edge on which the wrapper samples update_wr, so that the wrapper still does.
  always @(posedge tck or negedge wrstn) begin
    if (!wrstn) begin
      scan_out <= 1'b0;
      open_q   <= 1'b0;
    end else if (selected) begin
      if (capture_dr) scan_out <= open_q;
      if (shift_dr)   scan_out <= open_q ? wso : scan_in;
      if (update_dr)  open_q   <= scan_out;
    end
  end

endmodule
