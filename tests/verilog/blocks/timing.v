// The blocks that count time, each against its description.

module scan_timer_bench #(parameter WIDTH = 3, LOAD = 2, SHIFTS = 5, CAPTURES = 3);
  localparam CYCLES = 200 + 30 * SHIFTS, CALM = 4 * SHIFTS + 8;
  `include "harness.vh"
  reg     active, tick;
  wire    shift, update, capture;
  integer steps;
  `DUT dut (.*);

  // As if the first load were as long as the others.
  wire [31:0] place = (steps + SHIFTS - LOAD) % (SHIFTS + CAPTURES);
  always @(stir) {active, tick} = {!chance(CALM), !chance(4)};
  always @(negedge clk or negedge rst_n) steps = rst_n && active ? steps + tick : 0;
  `EXPECT({shift, update, capture}, {3{active && tick}} & {place < SHIFTS, place + 1 == SHIFTS, place >= SHIFTS})
endmodule

module local_control_bench #(parameter WIDTH = 4, WAIT = 3, LENGTH = 6);
  localparam CYCLES = 200 + 12 * (WAIT + LENGTH), CALM = 3 * (WAIT + LENGTH) + 4;
  `include "harness.vh"
  reg     run, go;
  wire    starts, ends;
  integer since_go;
  `DUT dut (.*);

  always @(stir) {run, go} = {!chance(CALM), chance(4)};
  always @(negedge clk or negedge rst_n) begin
    if (!rst_n || !run || since_go == WAIT + LENGTH) since_go = 0;
    else if (go || since_go > 0) since_go = since_go + 1;
  end
  `EXPECT({starts, ends}, {WAIT == 0 ? go : since_go == WAIT, since_go == WAIT + LENGTH})
endmodule

module abort_control_bench #(parameter ROWS = 5, BITS = 3);
  localparam CYCLES = 1500, CALM = 25;
  `include "harness.vh"
  reg            run;
  reg [ROWS-1:0] failing, failed_early, ends, was_failing, had_failed;
  wire           stop, test_fail;
  // The row that is told, and how many of its bits have been: -1 before a failure.
  integer        row, told;
  `DUT dut (.*);

  wire [ROWS-1:0] failed = was_failing & ends | had_failed;
  always @(stir) begin
    run          = !chance(told > BITS ? 2 : 16);
    failing      = chance(2) ? 1 << below(ROWS) : $random & $random;
    failed_early = chance(6) ? 1 << below(ROWS) : 0;
    ends         = chance(3) ? $random : 0;
  end
  always @(posedge clk or negedge rst_n) {was_failing, had_failed} = rst_n ? {failing, failed_early} : 0;
  always @(negedge clk or negedge rst_n) begin
    if (!rst_n || !run) told = -1;
    else if (told >= 0) told = told + 1;
    else if (failed != 0) begin
      told = 0;
      for (row = 0; !failed[row]; row = row + 1);
    end
  end
  `EXPECT(stop, told >= 0 || failed != 0)
  `EXPECT(test_fail, told >= 0 && (told == 0 || told > BITS || row[told - 1]))
endmodule

module step_counter_bench #(parameter WIDTH = 3, LAST = 5, AFTER_LAST = 2);
  localparam CYCLES = 200 + 16 * LAST, CALM = 4 * LAST + 4;
  `include "harness.vh"
  reg              clear, step;
  wire [WIDTH-1:0] count;
  integer          steps;
  `DUT dut (.*);

  always @(stir) {clear, step} = {chance(CALM), !chance(4)};
  always @(posedge clk or negedge rst_n) steps = rst_n && !clear ? steps + step : 0;
  `EXPECT(count, steps <= LAST ? steps : AFTER_LAST + (steps - LAST - 1) % (LAST + 1 - AFTER_LAST))
endmodule

module phase_counter_bench #(parameter WIDTH = 3);
  localparam CYCLES = 300, CALM = 2 << WIDTH;
  `include "harness.vh"
  reg              hold;
  wire [WIDTH-1:0] phase;
  integer          cycles;
  `DUT dut (.*);

  always @(stir) hold = !chance(CALM);
  always @(negedge clk or negedge rst_n) cycles = rst_n && hold ? cycles + 1 : 0;
  `EXPECT(phase, hold ? cycles % (1 << WIDTH) : (1 << WIDTH) - 1)
endmodule

module pulse_counter_bench #(parameter WIDTH = 3, LAST = 5);
  localparam CYCLES = 300, CALM = 2 * LAST + 4;
  `include "harness.vh"
  reg              run;
  wire [WIDTH-1:0] count;
  integer          periods;
  `DUT dut (.*);

  always @(stir) run = !chance(CALM);
  always @(negedge clk or negedge rst_n) periods = rst_n && run ? periods + 1 : 0;
  `EXPECT(count, periods < LAST ? periods : LAST)
endmodule

module window_bench #(parameter WIDTH = 3, OPEN = 1, CLOSE = 6);
  localparam CYCLES = 700, CALM = 15;
  `include "harness.vh"
  reg             selected, capture, has_opened;
  reg [WIDTH-1:0] step;
  wire            is_open;
  `DUT dut (.*);

  always @(stir) begin
    {selected, capture} = {!chance(8), !chance(4)};
    step = (chance(2) ? OPEN : CLOSE) ^ (chance(2) ? 1 << below(WIDTH) : chance(4) ? $random : 0);
  end
  always @(posedge clk or negedge rst_n) begin
    if (capture && step == OPEN) has_opened = 1;
    if (capture && step == CLOSE || !selected || !rst_n) has_opened = 0;
  end
  `EXPECT(is_open, has_opened)
endmodule

module select_delay_bench #(parameter STAGES = 3);
  localparam CYCLES = 300, CALM = 12;
  `include "harness.vh"
  reg             hold, select;
  wire [STAGES:0] window;
  // Bit n is select, n cycles ago.
  reg  [STAGES:0] history;
  `DUT dut (.*);

  always @(stir) {hold, select} = {!chance(3 * STAGES), chance(2)};
  always @(negedge clk or negedge rst_n) history = rst_n ? (history * hold | select) << 1 : 0;
  initial history = 0;
  `EXPECT(window, history * hold | select)
endmodule

module serializer_bench #(parameter WIRES = 2, RATIO = 4);
  localparam CYCLES = 300, CALM = 1000;
  `include "harness.vh"
  reg                    step, last_step;
  reg  [RATIO*WIRES-1:0] pins_in, sending, answers, sent;
  reg  [WIRES-1:0]       responses;
  wire [WIRES-1:0]       stimuli;
  wire [RATIO*WIRES-1:0] pins_out;
  integer                steps = 0;
  `DUT dut (.*);

  always @(stir) begin
    {pins_in, responses} = $random;
    step      = !chance(3);
    last_step = step && steps == RATIO - 1;
  end
  always @(posedge clk) if (step) begin
    answers[steps*WIRES +: WIRES] = responses;
    steps = (steps + 1) % RATIO;
    if (steps == 0) {sending, sent} = {pins_in, answers};
  end
  `EXPECT({stimuli, pins_out}, {sending[steps*WIRES +: WIRES], sent})
endmodule
