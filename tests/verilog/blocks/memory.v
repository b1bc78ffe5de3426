// The blocks of a memory's collar, each against its description.

// By default any(w0); once(w1 on the even lanes); up(r0,w1); down(r1,w0) twice over, then a pause and any(r0).
module march_controller_bench #(
  parameter OP_BITS = 3, LOOP_OP = 5, LAST_OP = 6, WRITES = 8'h2b, VALUES = 8'h1a, EVEN_LANES = 8'h7f,
  ODD_LANES = 8'h7d, DOWN = 8'h30, ONCE = 8'h02, ENDS_ELEMENT = 8'h6b, ENDS_BLOCK = 8'h60, PASS_BITS = 1,
  LAST_PASS = 1, SECOND_PORT = 2, ADDRESS_BITS = 3, LAST_ADDRESS = 4, DRAIN = 3
);
  localparam CYCLES = 1500, CALM = 250;
  `include "harness.vh"
  reg                     run, step;
  wire                    begins, ends, operates, writes, value, second_port;
  wire [1:0]              lanes;
  wire [PASS_BITS-1:0]    pass;
  wire [ADDRESS_BITS-1:0] address;
  `DUT dut (.*);

  // The whole test, written out. Each operation has the steps of drain that come before it.
  integer ops [0:4095], passes [0:4095], addresses [0:4095], drains [0:4095];
  integer length = 0, round, first, last, word, op;
  initial begin
    drains[0] = DRAIN;
    for (round = 0; round <= LAST_PASS; round = round + 1) begin
      for (first = 0; first <= (round == LAST_PASS ? LAST_OP : LOOP_OP); first = last + 1) begin
        for (last = first; !ENDS_ELEMENT[last]; last = last + 1);
        for (word = 0; word <= (ONCE[last] ? 0 : LAST_ADDRESS); word = word + 1) begin
          for (op = first; op <= last; op = op + 1) begin
            ops[length]       = op;
            passes[length]    = round;
            addresses[length] = DOWN[op] ? LAST_ADDRESS - word : word;
            length            = length + 1;
            drains[length]    = 0;
          end
        end
        if (round == LAST_PASS && ENDS_BLOCK[last]) drains[length] = DRAIN;
      end
    end
  end

  integer done, draining;
  always @(stir) {run, step} = {!chance(CALM), !chance(8)};
  always @(posedge clk or negedge rst_n) begin
    if (!rst_n || !run) {done, draining} = 0;
    else if (step && draining > 0) draining = draining - 1;
    else if (step) {done, draining} = {done + 32'd1, drains[done % length + 1]};
  end
  wire [31:0] now = ops[done % length], now_pass = passes[done % length];
  `EXPECT({begins, ends, operates}, {step && done == 0, draining == 1, step && draining == 0})
  `EXPECT({writes, value, lanes}, {WRITES[now], VALUES[now], ODD_LANES[now], EVEN_LANES[now]})
  `EXPECT({pass, second_port}, {now_pass, SECOND_PORT[now_pass]})
  `EXPECT(address, addresses[done % length])
endmodule

module memory_checker_bench #(
  parameter WIDTH = 4, ADDRESS_BITS = 3, LATENCY = 2, ROW_BIT = 1, EVEN_BITS = 3, PASSES = 2, PASS_BITS = 1,
  BACKGROUNDS = 8'h50, BY_ROW = 1, BY_ADDRESS = 3
);
  localparam CYCLES = 1500, CALM = 60;
  `include "harness.vh"
  reg                     step, begins, reads, value, second_port, shift, scan_in;
  reg  [1:0]              lanes;
  reg  [PASS_BITS-1:0]    pass;
  reg  [ADDRESS_BITS-1:0] address, judged;
  reg  [WIDTH-1:0]        read_data, wrong;
  wire [WIDTH-1:0]        write_data, wrong_bits;
  wire [ADDRESS_BITS-1:0] wrong_address;
  wire                    from_second, failed;
  `DUT dut (.*);

  function [WIDTH-1:0] data(input integer number, input [ADDRESS_BITS-1:0] place, input level);
    data = (BACKGROUNDS >> number * WIDTH)
         ^ {WIDTH{level ^ (BY_ROW[number] & place[ROW_BIT]) ^ (BY_ADDRESS[number] & place[0])}};
  endfunction

  // The reads that are on their way, the oldest on top.
  localparam READ = 2 + ADDRESS_BITS + WIDTH;
  reg [LATENCY*READ-1:0]       queue;
  reg [WIDTH+ADDRESS_BITS:0]   record;
  reg                          is_due, is_second;
  reg [ADDRESS_BITS-1:0]       due_address;
  reg [WIDTH-1:0]              good, left_out;
  integer                      shifts = 0;
  always @* {is_due, is_second, due_address, good} = queue[LATENCY*READ-1 -: READ];

  always @(stir) begin
    {reads, value, second_port, scan_in, lanes, address} = $random;
    if (shifts == 0 && record[0] === 1 && chance(4)) shifts = 1 + below(2 * READ);
    {step, begins, shift} = {!chance(5), chance(20), shifts > 0};
    pass      = below(PASSES);
    read_data = good ^ (chance(3) ? $random : chance(2) ? 1 << below(WIDTH) : 0);
    if (^read_data === 'x) read_data = 0;
  end
  always @(posedge clk or negedge rst_n) begin
    left_out = (lanes[0] ? 0 : EVEN_BITS) | (lanes[1] ? 0 : ~EVEN_BITS);
    if (!rst_n) begin
      {queue, wrong, judged, record} = 0;
    end else if (shift) begin
      record = {scan_in, record} >> 1;
      shifts = shifts > 0 ? shifts - 1 : 0;
    end else if (begins) begin
      {queue, wrong, record} = 0;
    end else if (step) begin
      if (!record[0] && wrong != 0) record = {wrong, judged, 1'b1};
      wrong  = is_due ? read_data ^ good : 0;
      judged = due_address;
      queue  = {queue, reads, second_port, address, data(pass, address, value) ^ left_out};
    end
  end
  `EXPECT(write_data, data(pass, address, value))
  `EXPECT({wrong_bits, wrong_address, from_second, failed}, {wrong, judged, is_second, record[0]})
endmodule

// tests/e2e/memories/repair.rs shows that its search is complete. This follows the search step by step.
module repair_analyzer_bench #(
  parameter ROWS = 2, COLUMNS = 2, WIDTH = 5, ROW_BITS = 3, COLUMN_BITS = 3,
  REPAIR_BITS = ROWS * (ROW_BITS + 1) + COLUMNS * (COLUMN_BITS + 1)
);
  localparam CYCLES = 2500, CALM = 200, ENTRIES = ROWS == 0 ? 1 : ROWS * (COLUMNS + 1), SPARES = ROWS + COLUMNS;
  `include "harness.vh"
  reg                    begins, tests, analyses, retests, failed, shift, scan_in;
  reg  [WIDTH-1:0]       wrong_bits;
  reg  [ROW_BITS-1:0]    wrong_row;
  reg  [REPAIR_BITS-1:0] repair = 0, chosen;
  wire [REPAIR_BITS-1:0] repair_next;
  wire                   repair_load, unrepaired;
  `DUT dut (.*);

  reg [ROW_BITS-1:0] rows [0:ENTRIES-1];
  reg [WIDTH-1:0]    columns [0:ENTRIES-1], must, replaced, left, fresh;
  reg [ENTRIES-1:0]  is_replaced;
  reg [SPARES-1:0]   order;
  reg                overflows, verdict, is_solved, takes_row, takes_column;
  // Turn 0 starts an order afresh, and -1 is after the last order.
  integer            turn, entries, e, n, open, column, count, step = 0, faults;

  function integer ones(input [SPARES-1:0] bits);
    integer place;
    begin
      ones = 0;
      for (place = 0; place < SPARES; place = place + 1) ones = ones + bits[place];
    end
  endfunction

  task choose;
    begin
      open = -1;
      for (e = entries - 1; e >= 0; e = e - 1) if (!is_replaced[e] && (columns[e] & ~replaced & ~must) != 0) open = e;
      left = (must & ~replaced) != 0 || open < 0 ? must & ~replaced : columns[open] & ~replaced & ~must;
      for (column = 0; column < WIDTH && !left[column]; column = column + 1);
      is_solved    = !overflows && left == 0;
      takes_row    = turn > 0 && order[turn-1] && open >= 0;
      takes_column = turn > 0 && !order[turn-1] && left != 0;
      chosen       = turn == 0 ? 0 : repair;
      for (n = 0; n < ROWS && repair[n * (ROW_BITS + 1) + ROW_BITS]; n = n + 1);
      if (takes_row && n < ROWS) chosen[n * (ROW_BITS + 1) +: ROW_BITS + 1] = {1'b1, rows[open]};
      for (n = ROWS * (ROW_BITS + 1); n < REPAIR_BITS && repair[n + COLUMN_BITS]; n = n + COLUMN_BITS + 1);
      if (takes_column && n < REPAIR_BITS) chosen[n +: COLUMN_BITS + 1] = column + (1 << COLUMN_BITS);
    end
  endtask

  task log_read;
    begin
      for (e = 0; e < entries && rows[e] != wrong_row; e = e + 1);
      fresh = wrong_bits & ~must & ~(e < entries ? columns[e] : 0);
      for (column = 0; column < WIDTH; column = column + 1) begin
        count = 0;
        for (n = 0; n < entries; n = n + 1) count = count + columns[n][column];
        if (fresh[column] && count >= ROWS) {must[column], fresh[column]} = 2'b10;
      end
      if (fresh != 0 && e == ENTRIES) overflows = 1;
      else if (fresh != 0 && e < entries) columns[e] = columns[e] | fresh;
      else if (fresh != 0) {rows[e], columns[e], entries} = {wrong_row, fresh, entries + 32'd1};
    end
  endtask

  // A test with a few faults, its analysis and a retest, again and again.
  always @(stir) if (!clk) begin
    if (step == 0) faults = 1 + below(ENTRIES + 3);
    {begins, tests} = {step == 0, step <= faults && !chance(8)};
    {analyses, retests} = {step > faults && step < 99 && !chance(8), step >= 99 && !chance(4)};
    {failed, shift, scan_in} = {!chance(12), chance(25), chance(2)};
    wrong_row  = $random;
    wrong_bits = chance(retests ? 2 : 8) ? 0 : chance(4) ? $random : 1 << below(WIDTH);
    if (step > faults && step < 99 && (turn < 0 || is_solved) && chance(2)) step = 99;
    else if (cycle !== 'x) step = (step + 1) % 101;
  end
  always @(negedge rst_n) verdict = 0;
  always @(posedge clk) begin
    choose;
    if (rst_n) verdict = shift ? scan_in : !begins && (analyses ? !is_solved : verdict || retests && wrong_bits != 0);
    if (begins) begin
      {entries, must, overflows, turn, replaced, is_replaced} = 0;
      order = (1 << ROWS) - 1;
    end else if (tests) begin
      log_read;
    end else if (analyses && failed && !is_solved) begin
      repair <= chosen;
      if (turn == 0) {replaced, is_replaced} = 0;
      if (takes_row) is_replaced[open] = 1;
      if (takes_column) replaced[column] = 1;
      if (turn == SPARES) begin
        for (n = order + 1; n < 1 << SPARES && ones(n) != ROWS; n = n + 1);
        {order, turn} = {SPARES'(n), 32'(n < 1 << SPARES ? 0 : -1)};
      end else if (turn >= 0) begin
        turn = turn + 1;
      end
    end
  end
  always @(compare) if (cycle > 0) begin
    choose;
    if ({repair_next, repair_load, unrepaired} !== {chosen, analyses && failed && !is_solved, verdict}) begin
      fail("the repair");
    end
  end
endmodule

module repair_register_bench #(parameter BITS = 5);
  localparam CYCLES = 200, CALM = 15;
  `include "harness.vh"
  reg             shift, scan_in, load;
  reg  [BITS-1:0] value, held;
  wire [BITS-1:0] repair;
  `DUT dut (.*);

  always @(stir) {shift, scan_in, load, value} = $random;
  always @(posedge clk or negedge rst_n) held = !rst_n ? 0 : shift ? {scan_in, held} >> 1 : load ? value : held;
  `EXPECT(repair, held)
endmodule

module repair_monitor_bench;
  localparam CYCLES = 400, CALM = 12;
  `include "harness.vh"
  reg  run, testing, analysing, retesting, pass, needs_more, is_good;
  wire pending, passed;
  `DUT dut (.*);

  always @(stir) {run, pass, testing, analysing, retesting} = {!chance(6), chance(2), 3'(1 << below(4))};
  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) {needs_more, is_good} = 0;
    else if (!run) needs_more = 0;
    else if (testing) {needs_more, is_good} = {!pass, pass};
    else if (analysing) needs_more = pass;
    else if (retesting) {needs_more, is_good} = {1'b0, pass};
  end
  `EXPECT({pending, passed}, {needs_more, is_good})
endmodule

module row_remap_bench #(parameter SPARES = 2, ROW_BITS = 3, MACRO_BITS = 3, FIRST_SPARE = 5);
  localparam CYCLES = 400, CALM = 1000;
  `include "harness.vh"
  reg  [SPARES*(ROW_BITS+1)-1:0] repair;
  reg  [ROW_BITS-1:0]            row;
  wire [MACRO_BITS-1:0]          macro_row;
  integer                        spare;
  `DUT dut (.*);

  // Of two spares for one row, the later counts.
  always @(stir) begin
    {repair, row} = $random;
    for (spare = SPARES - 1; spare >= 0 && repair[spare*(ROW_BITS+1) +: ROW_BITS+1] != {1'b1, row}; spare = spare - 1);
  end
  `EXPECT(macro_row, spare < 0 ? row : FIRST_SPARE + spare)
endmodule

module column_remap_bench #(parameter SPARES = 2, WIDTH = 5, COLUMN_BITS = 3);
  localparam CYCLES = 400, CALM = 1000;
  `include "harness.vh"
  reg  [SPARES*(COLUMN_BITS+1)-1:0] repair;
  reg  [WIDTH-1:0]                  write_data, write_bits, word;
  reg  [SPARES+WIDTH-1:0]           macro_data;
  reg  [SPARES-1:0]                 data, enables;
  wire [SPARES-1:0]                 spare_data, spare_write;
  wire [WIDTH-1:0]                  read_data;
  integer                           spare, column;
  `DUT dut (.*);

  always @(stir) begin
    {repair, write_data, write_bits, macro_data} = {$random, $random};
    {word, data, enables} = {macro_data[WIDTH-1:0], {2*SPARES{1'b0}}};
    for (spare = 0; spare < SPARES; spare = spare + 1) begin
      column = repair[spare*(COLUMN_BITS+1) +: COLUMN_BITS];
      if (repair[spare*(COLUMN_BITS+1) + COLUMN_BITS] && column < WIDTH) begin
        {data[spare], enables[spare], word[column]} = {write_data[column], write_bits[column], macro_data[WIDTH+spare]};
      end
    end
  end
  `EXPECT({spare_data, spare_write, read_data}, {data, enables, word})
endmodule
