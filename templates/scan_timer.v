// Times the shifts and captures of one scan test: LOAD shifts and CAPTURES steps of capture, then SHIFTS
// shifts and a capture for as long as the test is active. The schedule ends it when the last response
// is out. A step is a cycle with tick high.
//
//   LOAD = 2, SHIFTS = 3     active   _/"""""""""""""""""""\_
//   CAPTURES = 1             shift    _/"""\_/"""""\_/"""""\_
//                            update   ___/"\_____/"\_____/"\_
//                            capture  _____/"\_____/"\_______
//
// Everything changes on the falling edge of wrck, as a tester's pins do.
module {{ name }} #(
  parameter integer     WIDTH    = 2,
  parameter [WIDTH-1:0] LOAD     = 1,
  parameter [WIDTH-1:0] SHIFTS   = 1,
  parameter [WIDTH-1:0] CAPTURES = 1
) (
  input  wire wrck,
  input  wire wrstn,
  input  wire active,
  input  wire tick,
  output wire shift,
  output wire update,
  output wire capture
);

  localparam [WIDTH-1:0] NONE = 0;
  localparam [WIDTH-1:0] ONE  = 1;

  // The steps of this pattern that follow the present one.
  reg [WIDTH-1:0] left_q;

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      left_q <= LOAD + CAPTURES - ONE;
    end else if (!active) begin
      left_q <= LOAD + CAPTURES - ONE;
    end else if (tick) begin
      left_q <= left_q == NONE ? SHIFTS + CAPTURES - ONE : left_q - ONE;
    end
  end

  assign shift   = active && tick && left_q >= CAPTURES;
  assign update  = active && tick && left_q == CAPTURES;
  assign capture = active && tick && left_q < CAPTURES;

endmodule
