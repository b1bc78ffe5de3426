// Properties of the packet buffers, for a model checker. Each module's `bad` must never rise, whatever
// its inputs do. Every flip-flop starts at zero.

// A gearbox gives exactly the bits of a plain queue, and is never both too full and too empty to move.
module gearbox_proof #(
  parameter integer IN = 1, OUT = 1, GRAIN = 1, CAPACITY = 1
) (
  input  wire          clk,
  input  wire          clear,
  input  wire          wants_push,
  input  wire          wants_pop,
  input  wire [IN-1:0] in,
  output wire          bad
);
  wire           has_room, has_word, is_empty;
  wire [OUT-1:0] out;
  wire           push = wants_push && has_room;

  packet_bus_gearbox #(IN, OUT, GRAIN, CAPACITY) dut (
    .clk(clk), .clear(clear), .has_room(has_room), .push(push), .in(in),
    .has_word(has_word), .is_empty(is_empty), .pop(wants_pop), .out(out)
  );

  reg [CAPACITY-1:0] queue, next;
  reg [4:0]          length, next_length;
  integer            i;

  always @* begin
    next        = queue;
    next_length = length;
    for (i = 0; i < OUT; i = i + 1) begin
      if (wants_pop && next_length != 0) begin
        next        = next >> 1;
        next_length = next_length - 1;
      end
    end
    for (i = 0; i < IN; i = i + 1) begin
      if (push) begin
        next[next_length] = in[i];
        next_length       = next_length + 1;
      end
    end
  end

  always @(posedge clk) {queue, length} <= clear ? 0 : {next, next_length};

  assign bad = out != queue[OUT-1:0] || has_word != (length >= OUT) || is_empty != (length == 0) ||
               length > CAPACITY || !(has_room || has_word);
endmodule

// Numbered words cross in their order, each once, for any two clocks.
module crossing_proof (
  input  wire in_clk,
  input  wire out_clk,
  input  wire in_valid,
  input  wire out_ready,
  output wire bad
);
  wire [1:0] written, written_seen, taken, taken_seen;
  wire       in_ready, out_valid;
  wire [2:0] out;
  reg  [2:0] sent, received;

  packet_bus_crossing_queue #(3) dut (
    .wrstn(1'b1),
    .in_clk(in_clk), .in_valid(in_valid), .in_ready(in_ready), .in(sent),
    .written(written), .taken_seen(taken_seen),
    .out_clk(out_clk), .out_valid(out_valid), .out_ready(out_ready), .out(out),
    .taken(taken), .written_seen(written_seen)
  );
  packet_bus_synchronizer forth [1:0] (.clk(out_clk), .d(written), .q(written_seen));
  packet_bus_synchronizer back  [1:0] (.clk(in_clk), .d(taken), .q(taken_seen));

  always @(posedge in_clk) if (in_valid && in_ready) sent <= sent + 1;
  always @(posedge out_clk) if (out_valid && out_ready) received <= received + 1;

  wire [2:0] held = sent - received;

  assign bad = held > 2 || (out_valid && (held == 0 || out != received));
endmodule
