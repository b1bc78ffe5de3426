// The data register of the TAM instruction, which stands in for the TAM's pins.
//
// With every WIDTH-th shift of a scan it holds a whole word, wire 0 first. The TAM gets that word, the
// test takes a step, and the response takes the word's place, to leave while the next comes in. It
// keeps its bits from one scan to the next, so a test can be cut into scans of any number of words.
module {{ name }} #(
  parameter integer           WIDTH       = 1,
  parameter integer           COUNT_WIDTH = 1,
  parameter [COUNT_WIDTH-1:0] LAST        = 0
) (
  input  wire             tck,
  input  wire             wrstn,
  input  wire             selected,
  input  wire             capture_dr,
  input  wire             shift_dr,
  input  wire             tdi,
  output wire             scan_out,
  output wire             step,
  input  wire [WIDTH-1:0] tam_in,
  output wire [WIDTH-1:0] stimuli,
  input  wire [WIDTH-1:0] tam_out
);

  localparam [WIDTH-1:0]       CLEARED = 0;
  localparam [COUNT_WIDTH-1:0] ZERO    = 0;
  localparam [COUNT_WIDTH-1:0] ONE     = 1;

  reg  [WIDTH-1:0]       word_q;
  reg  [COUNT_WIDTH-1:0] count_q;
  wire [WIDTH-1:0]       shifted;

  assign {shifted, scan_out} = {tdi, word_q};

  assign step    = selected && shift_dr && count_q == LAST;
  assign stimuli = step ? shifted : selected ? CLEARED : tam_in;

  always @(posedge tck or negedge wrstn) begin
    if (!wrstn) begin
      word_q  <= CLEARED;
      count_q <= ZERO;
    end else if (capture_dr) begin
      count_q <= ZERO;
    end else if (selected && shift_dr) begin
      word_q  <= step ? tam_out : shifted;
      count_q <= step ? ZERO : count_q + ONE;
    end
  end

endmodule
