// Spreads a capture over three steps, for a core with chains on the falling edge. Its scan enable then
// changes only in steps without a clock pulse, whatever the skew. On a fast bus a test's spare steps
// may end within a capture, so the guard closes whenever no test is selected.
//
//   capture  ___/"""""""""""\___
//   is_open  _____/"""""""\_____
//   pulse    _______/"""\_______
module {{ name }} (
  input  wire wrck,
  input  wire wrstn,
  input  wire selected,
  input  wire capture,
  output reg  is_open,
  output wire pulse
);

  reg pulsed_q;

  assign pulse = capture && is_open && !pulsed_q;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      is_open  <= 1'b0;
      pulsed_q <= 1'b0;
    end else if (!selected || capture) begin
      is_open  <= selected && !pulsed_q;
      pulsed_q <= pulse;
    end
  end

endmodule
