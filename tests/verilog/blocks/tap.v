// The blocks of the test access port, each against its description.

module tap_controller_bench #(parameter IDENTITY = 32'h1d0f7001, BOUNDARY_SCAN = 1);
  localparam CYCLES = 4000, CALM = 100;
  `include "harness.vh"
  reg  tms, tdi, test_done, segments_so, tam_so, tam_step, pins_so;
  wire tdo, tdo_oe, wrappers_run, wrck_enable, select_wir, test_run, capture_dr, shift_dr, update_dr, update_next;
  wire select_segments, select_tam, select_pins, extest;
  `DUT dut (.wrstn(wrappers_run), .*);

  localparam IDCODE = 1, SAMPLE = 2, EXTEST = 3, WIR = 4, WDR = 5, RUN = 6, TAM = 7;
  // The standard's diagram has the same rows for the data and the instruction.
  localparam RESET = 0, IDLE = 1, SELECT = 2, CAPTURE = 3, SHIFT = 4, EXIT1 = 5, PAUSE = 6, EXIT2 = 7, UPDATE = 8;
  integer    row, shown;
  reg        is_ir, shown_is_ir, bypass, out, lingers = 0;
  reg [3:0]  opcode, instruction;
  reg [31:0] identity;

  always @(stir) begin
    {tdi, test_done, segments_so, tam_so, tam_step, pins_so} = $random;
    if (row == CAPTURE) lingers = !is_ir && chance(instruction == IDCODE ? 4 : 40);
    tms = row == SHIFT ? chance(lingers ? 40 : 4) : row == CAPTURE || row == SELECT && is_ir ? chance(5) : chance(2);
  end
  always @(negedge rst_n) {row, shown, is_ir, out, instruction} = IDCODE;
  always @(posedge clk) if (rst_n) begin
    if (row == CAPTURE && is_ir) opcode = 1 + 4 * test_done;
    if (row == SHIFT && is_ir) opcode = {tdi, opcode} >> 1;
    if (row == CAPTURE && !is_ir) {identity, bypass} = {32'(IDENTITY), 1'b0};
    if (row == SHIFT && !is_ir) {identity, bypass} = {tdi, identity[31:1], tdi};
    case (row)
      RESET:          row = tms ? RESET : IDLE;
      IDLE, UPDATE:   {row, is_ir} = {32'(tms ? SELECT : IDLE), 1'b0};
      SELECT:         if (!tms) row = CAPTURE; else if (is_ir) row = RESET; else is_ir = 1;
      CAPTURE, SHIFT: row = tms ? EXIT1 : SHIFT;
      EXIT1:          row = tms ? UPDATE : PAUSE;
      PAUSE:          row = tms ? EXIT2 : PAUSE;
      EXIT2:          row = tms ? UPDATE : SHIFT;
    endcase
  end
  wire scans_pins = BOUNDARY_SCAN && (instruction == SAMPLE || instruction == EXTEST);
  wire scans_segments = instruction == WIR || instruction == WDR;
  always @(negedge clk) if (rst_n) begin
    {shown, shown_is_ir} = {row, is_ir};
    out = row == SHIFT && (is_ir ? opcode[0] : instruction == IDCODE ? identity[0] : scans_pins ? pins_so :
                           scans_segments ? segments_so : instruction == TAM ? tam_so : bypass);
    if (row == RESET) instruction = IDCODE;
    if (row == UPDATE && is_ir) instruction = opcode;
  end
  `EXPECT({tdo, tdo_oe, wrappers_run}, {out, shown == SHIFT, shown != RESET})
  `EXPECT({capture_dr, shift_dr, update_dr}, {3{!shown_is_ir}} & {shown == CAPTURE, shown == SHIFT, shown == UPDATE})
  `EXPECT(update_next, row == UPDATE && !is_ir)
  `EXPECT(wrck_enable, instruction != TAM || tam_step || row == UPDATE && is_ir)
  `EXPECT({select_wir, select_segments, select_tam}, {instruction == WIR, scans_segments, instruction == TAM})
  `EXPECT({select_pins, extest}, {scans_pins, scans_pins && instruction == EXTEST})
  `EXPECT(test_run, instruction == RUN || instruction == TAM)
endmodule

module tap_segment_bench;
  localparam CYCLES = 300, CALM = 20;
  `include "harness.vh"
  reg  selected, capture_dr, shift_dr, update_dr, scan_in, wso, held, is_open;
  wire scan_out, capture_wr, shift_wr, update_wr;
  `DUT dut (.*);

  always @(stir) begin
    {selected, scan_in, wso} = {!chance(4), 2'($random)};
    {capture_dr, shift_dr, update_dr} = 1 << below(4);
  end
  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) {held, is_open} = 0;
    else if (selected && capture_dr) held = is_open;
    else if (selected && shift_dr) held = is_open ? wso : scan_in;
    else if (selected && update_dr) is_open = held;
  end
  `EXPECT(scan_out, held)
  `EXPECT({capture_wr, shift_wr, update_wr}, {3{selected && is_open}} & {capture_dr, shift_dr, update_dr})
endmodule

module tap_word_bench #(parameter WIDTH = 3, COUNT_WIDTH = 2, LAST = 2);
  localparam CYCLES = 400, CALM = 8 * WIDTH;
  `include "harness.vh"
  reg              selected, capture_dr, shift_dr, tdi;
  reg  [WIDTH-1:0] tam_in, tam_out, word;
  wire [WIDTH-1:0] stimuli;
  wire             scan_out, step;
  integer          shifts;
  `DUT dut (.*);

  wire [WIDTH-1:0] shifted = {tdi, word} >> 1;
  wire             is_whole = selected && shift_dr && (shifts + 1) % WIDTH == 0;
  always @(stir) begin
    {tdi, tam_in, tam_out} = $random;
    {selected, capture_dr} = {!chance(5), chance(CALM)};
    shift_dr = !capture_dr && !chance(4);
  end
  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) {word, shifts} = 0;
    else if (capture_dr) shifts = 0;
    else if (selected && shift_dr) {word, shifts} = {is_whole ? tam_out : shifted, shifts + 32'd1};
  end
  `EXPECT({scan_out, step}, {word[0], is_whole})
  `EXPECT(stimuli, !selected ? tam_in : is_whole ? shifted : 0)
endmodule

module tap_input_cells_bench #(parameter WIDTH = 4);
  localparam CYCLES = 100 + 30 * WIDTH, CALM = 1000;
  `include "harness.vh"
  reg             selected, capture_dr, shift_dr, scan_in;
  reg [WIDTH-1:0] pins, cells;
  wire            scan_out;
  `DUT dut (.*);

  always @(stir) begin
    {selected, capture_dr, scan_in, pins} = {!chance(5), chance(2 * WIDTH), (WIDTH + 1)'($random)};
    shift_dr = !capture_dr && !chance(5);
  end
  always @(posedge clk) if (selected) cells = capture_dr ? pins : shift_dr ? {cells, scan_in} : cells;
  `EXPECT(scan_out, cells[WIDTH-1])
endmodule

module tap_output_cells_bench #(parameter WIDTH = 4);
  localparam CYCLES = 300, CALM = 1000;
  `include "harness.vh"
  reg              selected, capture_dr, shift_dr, update_next, extest, scan_in;
  reg  [WIDTH-1:0] from_cores, cells, updated;
  wire [WIDTH-1:0] pins;
  wire             scan_out;
  `DUT dut (.*);

  always @(stir) begin
    {selected, update_next, extest, scan_in, from_cores} = {!chance(4), (WIDTH + 3)'($random)};
    {capture_dr, shift_dr} = below(3);
  end
  always @(posedge clk) if (selected) cells = capture_dr ? from_cores : shift_dr ? {cells, scan_in} : cells;
  always @(negedge clk) if (selected && update_next) updated = cells;
  `EXPECT({scan_out, pins}, {cells[WIDTH-1], extest ? updated : from_cores})
endmodule
