// The boundary-scan cells of the chip's inputs (BC_4). They only observe. Bit 0 is nearest scan_in.
module {{ name }} #(
  parameter integer WIDTH = 1
) (
  input  wire             tck,
  input  wire             selected,
  input  wire             capture_dr,
  input  wire             shift_dr,
  input  wire             scan_in,
  output wire             scan_out,
  input  wire [WIDTH-1:0] pins
);

  reg  [WIDTH-1:0] shift_q;
  wire [WIDTH-1:0] shifted;

  assign {scan_out, shifted} = {shift_q, scan_in};

  always @(posedge tck) begin
    if (selected && capture_dr) shift_q <= pins;
    if (selected && shift_dr)   shift_q <= shifted;
  end

endmodule
