// Runs a core's scan tests from a stream of words. While it is idle, a word is the header that starts a
// test; the test's stimuli follow. It is idle again once the last response has been taken.
//
// The core takes a step only when the divider allows one, the stimuli have a slice for it and the
// responses have room for one. A load of fewer shifts than the unload takes the last of them, and a
// shorter unload the first, so no slice is padding.
module {{ name }} #(
  parameter integer TESTS    = 1,
  parameter integer STEPS    = 2,  // The widths of the counters.
  parameter integer PATTERNS = 1,
  parameter integer WORDS    = 1,
  parameter integer DIVIDER  = 1
) (
  input  wire                wrck,
  input  wire                wrstn,

  // The words from the bus, and what each would mean as a header.
  input  wire                word_valid,
  output wire                word_ready,
  input  wire [TESTS-1:0]    named,
  input  wire                named_chains_only,

  // The words to the bus.
  output wire                answer_valid,
  input  wire                answer_ready,

  output reg                 busy,
  output reg                 refused,      // The last header named no test.
  output reg  [TESTS-1:0]    select,

  // The constants of the selected test.
  input  wire [STEPS-1:0]    scan_in,
  input  wire [STEPS-1:0]    scan_out,
  input  wire [STEPS-1:0]    last_capture, // The steps between two loads, less one.
  input  wire [PATTERNS-1:0] patterns,
  input  wire [WORDS-1:0]    words,
  input  wire [DIVIDER-1:0]  pace,         // Steps in 2^(DIVIDER-1) cycles, at most.

  // The gearboxes.
  input  wire                stimuli_have_room,
  input  wire                stimuli_have_slice,
  output wire                push_stimuli,
  output wire                pop_stimuli,
  input  wire                responses_have_room,
  input  wire                responses_have_word,
  input  wire                responses_are_empty,
  output wire                push_responses,
  output wire                pop_responses,

  // The wrapper.
  output wire                shift,
  output wire                update,
  output wire                capture,
  output wire                skip_capture
);

  localparam [TESTS-1:0]    NO_TEST     = 0;
  localparam [STEPS-1:0]    FIRST_STEP  = 0;
  localparam [STEPS-1:0]    ONE_STEP    = 1;
  localparam [PATTERNS-1:0] NO_PATTERN  = 0;
  localparam [PATTERNS-1:0] ONE_PATTERN = 1;
  localparam [WORDS-1:0]    NO_WORD     = 0;
  localparam [WORDS-1:0]    ONE_WORD    = 1;
  localparam [DIVIDER-1:0]  NO_CREDIT   = 0;
  localparam [DIVIDER-1:0]  PRICE       = 1 << (DIVIDER - 1);

  reg                chains_only_q;
  reg [STEPS-1:0]    step_q;     // The steps since the last capture.
  reg [PATTERNS-1:0] pattern_q;  // The captures that are over.
  reg [WORDS-1:0]    word_q;     // The stimulus words taken.
  reg [DIVIDER-1:0]  credit_q;

  wire is_first = pattern_q == NO_PATTERN;
  wire is_last  = pattern_q == patterns;
  wire finished = is_last && step_q == scan_out;

  wire [STEPS-1:0] longer = scan_in > scan_out ? scan_in : scan_out;
  wire [STEPS-1:0] shifts = is_first ? scan_in : is_last ? scan_out : longer;

  wire is_shift    = step_q < shifts;
  wire takes_slice = is_shift && !is_last && (is_first || step_q >= longer - scan_in);
  wire gives_slice = is_shift && !is_first && step_q < scan_out;

  wire [DIVIDER-1:0] credit = credit_q + pace;

  wire is_due  = credit[DIVIDER-1];
  wire stalled = (takes_slice && !stimuli_have_slice) || (gives_slice && !responses_have_room);
  wire step    = busy && !finished && is_due && !stalled;

  assign shift        = step && is_shift;
  assign update       = shift && !is_last && step_q + ONE_STEP == shifts;
  assign capture      = step && !is_shift;
  assign skip_capture = capture && chains_only_q;

  assign word_ready     = !busy || (stimuli_have_room && word_q != words);
  assign push_stimuli   = busy && word_valid && word_ready;
  assign pop_stimuli    = step && takes_slice;
  assign push_responses = step && gives_slice;
  assign answer_valid   = busy && (finished ? !responses_are_empty : responses_have_word);
  assign pop_responses  = answer_valid && answer_ready;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      busy          <= 1'b0;
      refused       <= 1'b0;
      select        <= NO_TEST;
      chains_only_q <= 1'b0;
    end else if (!busy && word_valid) begin
      busy          <= named != NO_TEST;
      refused       <= named == NO_TEST;
      select        <= named;
      chains_only_q <= named_chains_only;
    end else if (busy && finished && responses_are_empty) begin
      busy   <= 1'b0;
      select <= NO_TEST;
    end
  end

  always @(posedge wrck) begin
    if (!busy) begin
      step_q    <= FIRST_STEP;
      pattern_q <= NO_PATTERN;
      word_q    <= NO_WORD;
      credit_q  <= NO_CREDIT;
    end else begin
      if (push_stimuli) word_q <= word_q + ONE_WORD;
      // A stall stops the divider too, so steps are never closer together than its pace.
      if (step || !is_due) credit_q <= credit & ~PRICE;
      if (capture && step_q == shifts + last_capture) begin
        step_q    <= FIRST_STEP;
        pattern_q <= pattern_q + ONE_PATTERN;
      end else if (step) begin
        step_q <= step_q + ONE_STEP;
      end
    end
  end

endmodule
