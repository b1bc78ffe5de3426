// The blocks that control a wrapper, each against its description.

module wir_bench #(parameter IMPLEMENTED = 16'h5a7f, TAKES_OVER = 16'h587e);
  localparam CYCLES = 600, CALM = 40;
  `include "harness.vh"
  reg        wsi, select_wir, capture_wr, shift_wr, update_wr, self_test_passed, is_due;
  reg  [3:0] shifted, updated;
  wire [3:0] instruction;
  wire       scan_out, test_mode;
  `DUT dut (.*);

  always @(stir) begin
    {wsi, update_wr, self_test_passed} = $random;
    {select_wir, shift_wr, capture_wr} = {!chance(5), !chance(4), chance(3)};
  end
  always @(negedge rst_n) {shifted, updated, is_due} = 0;
  always @(posedge clk) if (rst_n) begin
    is_due = select_wir && update_wr;
    if (select_wir && shift_wr) shifted = shifted / 2 + 8 * wsi;
    else if (select_wir && capture_wr) shifted = 1 + 4 * self_test_passed;
  end
  always @(negedge clk) if (is_due) updated = shifted;
  `EXPECT({scan_out, test_mode}, {shifted[0], TAKES_OVER[updated]})
  `EXPECT(instruction, updated * IMPLEMENTED[updated])
endmodule

module wrapper_control_bench;
  localparam CYCLES = 900, CALM = 30;
  `include "harness.vh"
  reg       select_wir, capture_wr, shift_wr, update_wr, test_mode, wir_so, wbr_so, bist_so, signature_so, wby_si;
  reg       seq_hold, seq_test, seq_self_test, seq_shift, seq_capture, seq_update, seq_bypass, seq_lend;
  reg       lend_shift, lend_capture, chains_in_path;
  reg [3:0] instruction;
  wire      wso, wby_so, serial_scan, parallel_extest, parallel_intest, two_pattern, load_producer;
  wire      unload_consumer, load_unload, cell_clock_enable, shift, drive_inputs, drive_outputs, drive_pads;
  wire      guard_inputs, guard_outputs, update_inputs, update_outputs, take_over, capture, core_clock_enable;
  wire      scan_enable, self_test, self_test_step, signature_shift, bypass_shift, bist_shift;
  `DUT dut (.*);

  always @(stir) begin
    {capture_wr, shift_wr, update_wr, wir_so, wbr_so, bist_so, signature_so, wby_si, chains_in_path} = $random;
    {select_wir, test_mode, seq_hold} = {chance(5), !chance(8), chance(6)};
    {seq_test, seq_self_test, seq_shift, seq_capture, seq_update, seq_bypass, seq_lend, lend_shift, lend_capture} =
      chance(3) ? $random & $random : 0;
    if (chance(2) || cycle === 'x) instruction = $random;
  end

  // What each instruction selects, which way the cells then face, and what is between wsi and wso.
  localparam [1:0] AS_IS = 0, OUTWARD = 1, INWARD = 2, SAFE = 3;
  localparam [1:0] WBY = 0, WBR = 1, BIST = 2, SIGNATURE = 3;
  wire [3:0] ruling = seq_hold || (!test_mode && instruction != 7 && instruction != 9) ? 0 : instruction;
  reg        has_cells;
  reg  [1:0] facing, path;
  always @* begin
    case (ruling)
      1:          {has_cells, facing, path} = {1'b1, OUTWARD, WBR};      // WS_EXTEST
      2, 3:       {has_cells, facing, path} = {1'b1, INWARD, WBR};       // WS_INTEST_RING, WS_INTEST_SCAN
      4:          {has_cells, facing, path} = {1'b0, SAFE, WBY};         // WS_SAFE
      5:          {has_cells, facing, path} = {1'b1, OUTWARD, WBY};      // WP_EXTEST
      6, 14:      {has_cells, facing, path} = {1'b1, INWARD, WBY};       // WP_INTEST, WP_TWO_PATTERN
      7:          {has_cells, facing, path} = {1'b1, AS_IS, WBR};        // WS_PRELOAD
      9:          {has_cells, facing, path} = {1'b0, AS_IS, BIST};       // WS_BIST
      10:         {has_cells, facing, path} = {1'b0, INWARD, SIGNATURE}; // WS_SELF_TEST
      11, 12, 13: {has_cells, facing, path} = {1'b1, SAFE, WBY};         // Those that lend cells.
      default:    {has_cells, facing, path} = {1'b0, AS_IS, WBY};
    endcase
  end
  wire clamps = ruling == 8, preloads = ruling == 7, lends = has_cells && facing == SAFE;
  wire inward = facing == INWARD || seq_test, outward = facing == OUTWARD;
  wire safe = facing == SAFE || (seq_hold && !seq_test);
  wire shifts = shift_wr && !select_wir, captures = capture_wr && !select_wir, updates = update_wr && !select_wir;
  wire cells_shift = has_cells && shifts || seq_shift || lend_shift;
  wire core_captures = facing == INWARD && has_cells && captures && !shifts || seq_capture;
  wire steps = ruling == 10 && captures && !shifts;

  reg in_wir, is_due, pads_on, bypass, out;
  always @(negedge rst_n) {in_wir, is_due, pads_on, bypass, out} = 0;
  always @(posedge clk) if (rst_n) begin
    {in_wir, is_due} = {select_wir, has_cells && updates || seq_update};
    if (cells_shift) pads_on = 0;
    if (has_cells && updates) pads_on = 1;
    if (shifts || captures) bypass = shifts && wby_si;
  end
  wire [3:0] ends = {signature_so, bist_so, wbr_so, bypass};
  always @(negedge clk) if (rst_n) out = in_wir ? wir_so : ends[path];

  `EXPECT({wso, wby_so, take_over}, {out, bypass, seq_hold || test_mode})
  `EXPECT({serial_scan, parallel_extest, self_test}, {ruling == 3, ruling == 5, ruling == 10})
  `EXPECT({parallel_intest, two_pattern}, {ruling == 6 || ruling == 14, ruling == 14})
  `EXPECT({load_producer, unload_consumer, load_unload}, {ruling == 11, ruling == 12, ruling == 13})
  `EXPECT({shift, scan_enable, capture}, {cells_shift, cells_shift && chains_in_path, core_captures})
  `EXPECT(cell_clock_enable, cells_shift || has_cells && captures || seq_capture || lend_capture)
  `EXPECT(core_clock_enable, cells_shift && chains_in_path || core_captures || steps || seq_self_test)
  `EXPECT(drive_inputs, !lends && !seq_lend && (inward || safe || clamps))
  `EXPECT({drive_outputs, guard_inputs, guard_outputs}, {{2{outward || safe || clamps}}, inward || safe})
  `EXPECT(drive_pads, (outward || clamps) && pads_on && !cells_shift)
  `EXPECT({update_inputs, update_outputs}, {2{is_due}} & {inward || preloads, outward || preloads})
  `EXPECT({self_test_step, signature_shift}, {steps, ruling == 10 && shifts})
  `EXPECT({bypass_shift, bist_shift}, {shifts || seq_bypass, ruling == 9 && shifts})
endmodule

module launch_control_bench;
  localparam CYCLES = 300, CALM = 10;
  `include "harness.vh"
  reg     two_pattern, shift, capture;
  wire    launch, launched;
  integer captures;
  `DUT dut (.*);

  always @(stir) {two_pattern, shift, capture} = {!chance(5), chance(5), chance(2)};
  always @(posedge clk or negedge rst_n) captures = !rst_n || !two_pattern || shift ? 0 : captures + capture;
  `EXPECT({launch, launched}, {2{two_pattern}} & {capture && captures % 2 == 0, captures % 2 == 1})
endmodule

module capture_guard_bench;
  localparam CYCLES = 300, CALM = 10;
  `include "harness.vh"
  reg     selected, capture;
  wire    is_open, pulse;
  // Of the three steps. One that is broken off in its pulse is at 3, and takes a step to close.
  integer step;
  `DUT dut (.*);

  always @(stir) {selected, capture} = {!chance(6), !chance(3)};
  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) step = 0;
    else if (!selected) step = step == 1 && capture ? 3 : 0;
    else if (capture) step = step >= 2 ? 0 : step + 1;
  end
  `EXPECT({is_open, pulse}, {step == 1 || step == 2, step == 1 && capture})
endmodule

module self_test_monitor_bench #(parameter TESTS = 2);
  localparam CYCLES = 400, CALM = 10;
  `include "harness.vh"
  reg [TESTS-1:0] running, pass, verdicts;
  wire            passed;
  integer         i;
  `DUT dut (.*);

  always @(stir) begin
    running = $random;
    pass    = chance(2) ? ~0 : $random | $random;
  end
  always @(posedge clk or negedge rst_n) begin
    for (i = 0; i < TESTS; i = i + 1) if (!rst_n || running[i]) verdicts[i] = rst_n && pass[i];
  end
  `EXPECT(passed, verdicts == {TESTS{1'b1}})
endmodule

module bist_control_bench;
  localparam CYCLES = 400, CALM = 15;
  `include "harness.vh"
  reg     wsi, register_shift, running, shift, capture, skips;
  wire    chains_only, lfsr_enable, misr_enable;
  integer loads;
  `DUT dut (.*);

  always @(stir) {running, wsi, register_shift, shift, capture} = {!chance(8), 4'($random)};
  always @(posedge clk or negedge rst_n) begin
    loads = rst_n && running ? loads + capture : 0;
    if (!rst_n || register_shift) skips = rst_n && wsi;
  end
  `EXPECT({chains_only, lfsr_enable, misr_enable}, {skips, running && shift, running && shift && loads > skips})
endmodule

module slice_decoder_bench #(parameter INDEX = 3, CHAINS = 7);
  localparam CYCLES = 1200, CALM = 1000;
  `include "harness.vh"
  reg               selected, step;
  reg  [1:0]        control;
  reg  [INDEX-1:0]  index, group;
  reg  [CHAINS-1:0] bits;
  wire [INDEX+1:0]  code = {control, index};
  wire [CHAINS-1:0] slice;
  wire              shift, capture;
  integer           i;
  `DUT dut (.*);

  always @(stir) begin
    {selected, step} = cycle > 0 ? $random | $random | $random : 3;
    control = cycle > 0 ? (chance(2) ? 3 : $random) : 0;
    index   = chance(2) ? below(CHAINS / INDEX + 2) : $random;
    if (cycle === 'x) {selected, step, control} = 0;
    else if (cycle == 0) {selected, step, control} = 4'b1100;
  end
  always @(posedge clk) if (selected && step) begin
    if (control < 2) bits = {CHAINS{control[0]}};
    if (control < 3 && index != 0) bits = bits ^ (1 << (index - 1));
    if (control == 3 && group != 0) begin
      for (i = 0; i < INDEX; i = i + 1) if ((group - 1) * INDEX + i < CHAINS) bits[(group - 1) * INDEX + i] = index[i];
    end
    group = control < 3 ? 0 : group == 0 ? index : group + 1;
  end
  `EXPECT({slice, shift}, {bits, selected && step && control < 2})
  `EXPECT(capture, selected && step && control == 3 && group == 0 && index == 0)
endmodule

module mega_control_bench #(parameter TAM_WIDTH = 3, WIDTH = 4);
  localparam CYCLES = 400, CALM = 10;
  `include "harness.vh"
  reg  [WIDTH-1:0]     word;
  reg  [TAM_WIDTH-1:0] tam_out;
  reg                  wso, test_done, is_started;
  wire [WIDTH-1:0]     answer;
  wire [TAM_WIDTH-1:0] tam_in;
  wire                 select_wir, capture_wr, shift_wr, update_wr, wsi, test_run;
  `DUT dut (.*);

  wire starts = !is_started && word[3] && word[1:0] == 0, runs = is_started && !test_done;
  always @(stir) {test_done, word, tam_out, wso} = {chance(4), (WIDTH + TAM_WIDTH + 1)'($random)};
  always @(posedge clk or negedge rst_n) is_started <= rst_n && (starts || runs);
  `EXPECT({update_wr, shift_wr, capture_wr}, is_started ? 0 : 1 << word[1:0] >> 1)
  `EXPECT({wsi, select_wir, test_run}, {is_started ? 2'b00 : {word[3] && !starts, word[2]}, starts || runs})
  `EXPECT(tam_in, runs ? word[TAM_WIDTH-1:0] : 0)
  `EXPECT(answer, runs ? tam_out : {test_done, wso})
endmodule
