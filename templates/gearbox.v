// A queue of bits that takes IN at a time and gives OUT at a time, the oldest at the right. Nothing is
// padded between words. It holds CAPACITY bits, and never locks up if that is IN + OUT - GRAIN or more.
//
// Push only with has_room high. A pop with has_word low takes what is left, with zeros above it.
module {{ name }} #(
  parameter integer IN       = 1,
  parameter integer OUT      = 1,
  parameter integer GRAIN    = 1,  // Divides the other three.
  parameter integer CAPACITY = 1
) (
  input  wire           clk,
  input  wire           clear,
  output wire           has_room,
  input  wire           push,
  input  wire [IN-1:0]  in,
  output wire           has_word,
  output wire           is_empty,
  input  wire           pop,
  output wire [OUT-1:0] out
);

  // The level counts grains.
  localparam integer LEVEL  = $clog2(CAPACITY / GRAIN + 1);
  localparam integer PUSHED = IN / GRAIN;
  localparam integer POPPED = OUT / GRAIN;
  localparam integer ROOM   = (CAPACITY - IN) / GRAIN;

  localparam [LEVEL-1:0]    NONE  = 0;
  localparam [CAPACITY-1:0] ZEROS = 0;

  reg [LEVEL-1:0]    level_q;
  reg [CAPACITY-1:0] bits_q;  // Zero above the level.

  assign has_room = level_q <= ROOM[LEVEL-1:0];
  assign has_word = level_q >= POPPED[LEVEL-1:0];
  assign is_empty = level_q == NONE;
  assign out      = bits_q[OUT-1:0];

  wire [LEVEL-1:0] kept = !pop ? level_q : has_word ? level_q - POPPED[LEVEL-1:0] : NONE;

  reg [CAPACITY-1:0] arriving;

  always @* begin
    arriving         = ZEROS;
    arriving[IN-1:0] = in;
  end

  always @(posedge clk) begin
    if (clear) begin
      level_q <= NONE;
      bits_q  <= ZEROS;
    end else if (push) begin
      level_q <= kept + PUSHED[LEVEL-1:0];
      bits_q  <= (pop ? bits_q >> OUT : bits_q) | (arriving << kept * GRAIN);
    end else if (pop) begin
      level_q <= kept;
      bits_q  <= bits_q >> OUT;
    end
  end

endmodule
