// Times the shifts and captures of one scan test: LOAD shifts and a capture, then SHIFTS shifts and a
// capture for as long as the test is active. The schedule ends it when the last response is out.
//
//   LOAD = 2, SHIFTS = 3     active   _/"""""""""""""""""""\_
//                            shift    _/"""\_/"""""\_/"""""\_
//                            update   ___/"\_____/"\_____/"\_
//                            capture  _____/"\_____/"\_______
//
// Everything changes on the falling edge of wrck, as a tester's pins do.
module {{ name }} #(
  parameter integer     WIDTH  = 1,
  parameter [WIDTH-1:0] LOAD   = 1,
  parameter [WIDTH-1:0] SHIFTS = 1
) (
  input  wire wrck,
  input  wire wrstn,
  input  wire active,
  output wire shift,
  output wire update,
  output wire capture
);

  localparam [WIDTH-1:0] NONE = 0;
  localparam [WIDTH-1:0] ONE  = 1;

  // The shifts that are left before the next capture.
  reg [WIDTH-1:0] left_q;

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      left_q <= LOAD;
    end else if (!active) begin
      left_q <= LOAD;
    end else begin
      left_q <= capture ? SHIFTS : left_q - ONE;
    end
  end

  assign shift   = active && left_q != NONE;
  assign update  = active && left_q == ONE;
  assign capture = active && left_q == NONE;

endmodule
