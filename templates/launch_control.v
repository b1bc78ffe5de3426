// Tells the two captures of a two-pattern test apart. The first launches, and from that same edge on
// `launched` lets the producers' cells through to the core.
//
//   shift     """\_______/"""
//   capture   ___/"""""""\___
//   launch    ___/"""\_______
//   launched  _____/"""\_____
module {{ name }} (
  input  wire wrck,
  input  wire wrstn,
  input  wire two_pattern,
  input  wire shift,
  input  wire capture,
  output wire launch,
  output wire launched
);

  reg launched_q;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      launched_q <= 1'b0;
    end else begin
      launched_q <= two_pattern && !shift && (launched_q ^ capture);
    end
  end

  assign launch   = two_pattern && capture && !launched_q;
  assign launched = two_pattern && launched_q;

endmodule
