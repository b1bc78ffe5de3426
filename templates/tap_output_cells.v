// The boundary-scan cells of the chip's outputs (BC_1). Bit 0 is nearest scan_in.
//
// A cell captures what the cores drive. Under EXTEST its update stage drives the pin instead. That
// stage loads on the falling edge in Update-DR, and has no reset: preload it.
module {{ name }} #(
  parameter integer WIDTH = 1
) (
  input  wire             tck,
  input  wire             selected,
  input  wire             capture_dr,
  input  wire             shift_dr,
  input  wire             update_next,
  input  wire             extest,
  input  wire             scan_in,
  output wire             scan_out,
  input  wire [WIDTH-1:0] from_cores,
  output wire [WIDTH-1:0] pins
);

  reg  [WIDTH-1:0] shift_q;
  reg  [WIDTH-1:0] update_q;
  wire [WIDTH-1:0] shifted;

  assign {scan_out, shifted} = {shift_q, scan_in};

  assign pins = extest ? update_q : from_cores;

  always @(posedge tck) begin
    if (selected && capture_dr) shift_q <= from_cores;
    if (selected && shift_dr)   shift_q <= shifted;
  end

  always @(negedge tck) begin
    if (selected && update_next) update_q <= shift_q;
  end

endmodule
