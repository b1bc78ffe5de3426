// The blocks between a packet bus and a wrapper, each against its description.

module gearbox_bench #(parameter IN = 6, OUT = 4, GRAIN = 2, CAPACITY = 12);
  localparam CYCLES = 800, CALM = 1000;
  `include "harness.vh"
  reg                 clear, push, pop;
  reg  [IN-1:0]       in;
  reg  [CAPACITY-1:0] queue;
  wire [OUT-1:0]      out;
  wire                has_room, has_word, is_empty;
  integer             length, i;
  `DUT dut (.*);

  // By turns it mostly fills and mostly empties.
  always @(stir) begin
    in    = $random;
    clear = length === 'x || chance(40);
    push  = length + IN <= CAPACITY && (chance(5) ^ cycle[5]);
    pop   = chance(5) ^ !cycle[5];
  end
  always @(posedge clk) begin
    if (pop) {queue, length} = {queue >> OUT, 32'(length > OUT ? length - OUT : 0)};
    for (i = 0; push && i < IN; i = i + 1) queue[length + i] = in[i];
    if (push) length = length + IN;
    if (clear) {queue, length} = 0;
  end
  `EXPECT({out, has_room, has_word, is_empty}, {queue[OUT-1:0], length + IN <= CAPACITY, length >= OUT, length == 0})
endmodule

module crossing_queue_bench #(parameter WIDTH = 4);
  localparam CYCLES = 500, CALM = 25;
  `include "harness.vh"
  reg              in_valid, out_ready, writes = 0, reads = 0;
  reg  [WIDTH-1:0] in, words [0:1];
  wire [WIDTH-1:0] out;
  wire [1:0]       written, taken;
  wire             in_ready, out_valid;
  wire             in_clk = clk && writes, out_clk = clk && reads;
  // How many words have been, and how many of them the other side knows of.
  integer          sent, received, sent_seen, received_seen;

  function [1:0] gray(input [1:0] count);
    gray = count ^ count >> 1;
  endfunction
  wire [1:0] written_seen = gray(sent_seen), taken_seen = gray(received_seen);
  `DUT dut (.*);

  always @(stir) begin
    {in_valid, out_ready, in} = $random;
    if (!clk) {writes, reads} = $random | $random;
    if (chance(2)) sent_seen = sent;
    if (chance(2)) received_seen = received;
  end
  always @(negedge rst_n) {sent, received, sent_seen, received_seen} = 0;
  always @(posedge in_clk) if (in_valid && sent - received_seen < 2) begin
    words[sent % 2] = in;
    sent = sent + rst_n;
  end
  always @(posedge out_clk) if (out_ready && sent_seen > received) received = received + 1;
  `EXPECT({written, taken}, {gray(sent), gray(received)})
  `EXPECT({in_ready, out_valid}, {sent - received_seen < 2, sent_seen > received})
  `EXPECT(out, sent_seen > received ? words[received % 2] : 'x)
endmodule

module packet_slots_bench #(parameter SLOTS = 64'h0123_4567_89ab_cdef);
  localparam CYCLES = 128, CALM = 1000;
  `include "harness.vh"
  reg       active;
  reg [5:0] slot;
  wire      is_due;
  `DUT dut (.*);

  always @(stir) {active, slot} = cycle;
  `EXPECT(is_due, active && (SLOTS >> slot) % 2 == 1)
endmodule

module packet_control_bench #(parameter TESTS = 2, STEPS = 3, PATTERNS = 2, WORDS = 3, DIVIDER = 3);
  localparam CYCLES = 4000, CALM = 300, PRICE = 1 << (DIVIDER - 1);
  `include "harness.vh"
  reg                 word_valid, named_chains_only, answer_ready, stimuli_have_room, stimuli_have_slice;
  reg                 responses_have_room, responses_have_word, responses_are_empty, is_refused, skips;
  reg  [TESTS-1:0]    named, test = 0;
  reg  [STEPS-1:0]    scan_in, scan_out, last_capture;
  reg  [PATTERNS-1:0] patterns;
  reg  [WORDS-1:0]    words;
  reg  [DIVIDER-1:0]  pace;
  wire [TESTS-1:0]    select;
  wire                word_ready, answer_valid, busy, refused, push_stimuli, pop_stimuli, push_responses;
  wire                pop_responses, shift, update, capture, skip_capture;
  `DUT dut (.*);

  // The loads that are complete, and the shifts and the steps of capture that are left of this one.
  integer loads, shifts, captures, words_taken, credit, longer;
  wire    runs = test != 0, is_over = loads == patterns && shifts == 0;
  wire    takes = shifts > 0 && loads < patterns && shifts <= scan_in;
  wire    gives = shifts > 0 && loads > 0 && (loads == patterns || longer - shifts < scan_out);
  wire    is_due = credit + pace >= PRICE;
  wire    steps = runs && !is_over && is_due && (!takes || stimuli_have_slice) && (!gives || responses_have_room);
  wire    wants_word = !runs || stimuli_have_room && words_taken < words;
  wire    answers = runs && (is_over ? !responses_are_empty : responses_have_word);

  always @(stir) begin
    {word_valid, named_chains_only, answer_ready, responses_have_word, responses_are_empty} = $random;
    {stimuli_have_room, stimuli_have_slice, responses_have_room} = $random | $random | $random;
    named = 1 << below(TESTS + 1);
    if (!runs) begin
      scan_in      = 1 + below((1 << STEPS) - 1);
      scan_out     = 1 + below((1 << STEPS) - 1);
      longer       = scan_in > scan_out ? scan_in : scan_out;
      last_capture = below((1 << STEPS) - longer);
      patterns     = 1 + below((1 << PATTERNS) - 1);
      words        = $random;
      pace         = chance(2) ? PRICE : PRICE - below(PRICE * 3 / 4 + 1);
    end
  end
  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      {test, is_refused, skips} <= 0;
    end else if (!runs) begin
      if (word_valid) {test, is_refused, skips} <= {named, named == 0, named_chains_only};
      {loads, shifts, captures, words_taken, credit} <= {32'd0, 32'(scan_in), last_capture + 32'd1, 64'd0};
    end else begin
      if (is_over && responses_are_empty) test <= 0;
      words_taken <= words_taken + (word_valid && wants_word);
      if (steps || !is_due) credit <= (credit + pace) % PRICE;
      if (steps && shifts > 0) shifts <= shifts - 1;
      else if (steps && captures > 1) captures <= captures - 1;
      else if (steps) {loads, shifts, captures} <=
        {loads + 32'd1, 32'(loads + 1 == patterns ? scan_out : longer), last_capture + 32'd1};
    end
  end
  `EXPECT({busy, refused, select}, {runs, is_refused, test})
  `EXPECT({shift, update}, {2{steps}} & {shifts > 0, shifts == 1 && loads < patterns})
  `EXPECT({capture, skip_capture}, {2{steps && shifts == 0}} & {1'b1, skips})
  `EXPECT({word_ready, push_stimuli, pop_stimuli}, {wants_word, runs && wants_word && word_valid, steps && takes})
  `EXPECT({push_responses, answer_valid, pop_responses}, {steps && gives, answers, answers && answer_ready})
endmodule
