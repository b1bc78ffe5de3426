// The registers that generate patterns and compact responses, against arithmetic on polynomials. TERMS has the
// lower terms of the polynomial that a register's header names, and BITS is the width of its `data`.

`define TIMES_X(value) (WIDTH'((value) << 1) ^ (WIDTH'(value) >> (WIDTH - 1) ? WIDTH'(TERMS) : WIDTH'(0)))

module lfsr_bench #(parameter WIDTH = 4, TERMS = 3, BITS = 1, PRESET = 0);
  localparam CYCLES = 300, CALM = 20;
  `include "harness.vh"
  reg              load, shift, scan_in, enable;
  reg  [WIDTH-1:0] seed, held, ahead;
  reg  [BITS-1:0]  leaving;
  wire [WIDTH-1:0] state;
  wire [BITS-1:0]  data;
  wire             scan_out;
  integer          i;
  `DUT dut (.*);

  always @(stir) {load, shift, scan_in, enable, seed} = {chance(4), chance(4), chance(2), !chance(4), WIDTH'($random)};
  always @(posedge clk or negedge rst_n) begin
    held  = !rst_n ? PRESET : load ? seed : shift ? {scan_in, held} >> 1 : enable ? ahead : held;
    ahead = held;
    for (i = 0; i < BITS; i = i + 1) {leaving[i], ahead} = {ahead[WIDTH-1], `TIMES_X(ahead)};
  end
  `EXPECT({state, scan_out, data}, {held, held[0], leaving})
endmodule

module misr_bench #(parameter WIDTH = 4, TERMS = 3, BITS = 1);
  localparam CYCLES = 300, CALM = 20;
  `include "harness.vh"
  reg              load, shift, scan_in, enable;
  reg  [WIDTH-1:0] seed, held;
  reg  [BITS-1:0]  data;
  wire [WIDTH-1:0] signature;
  wire             scan_out;
  `DUT dut (.*);

  always @(stir) begin
    {load, shift, scan_in, enable} = {chance(4), chance(4), chance(2), !chance(4)};
    {seed, data} = {$random, $random};
  end
  always @(posedge clk or negedge rst_n) begin
    held = !rst_n ? 0 : load ? seed : shift ? {scan_in, held} >> 1 : enable ? `TIMES_X(held) ^ data : held;
  end
  `EXPECT({signature, scan_out}, {held, held[0]})
endmodule

module bilbo_bench #(parameter WIDTH = 4, TERMS = 3, IS_CONCURRENT = 0);
  localparam CYCLES = 300, CALM = 20;
  `include "harness.vh"
  reg              b1, b2, compact, scan_in;
  reg  [WIDTH-1:0] d, response, held, compacted;
  wire [WIDTH-1:0] q, signature;
  wire             scan_out;
  `DUT dut (.*);

  always @(stir) {compact, b1, b2, scan_in, d, response} = {!chance(4), (2 * WIDTH + 3)'($random)};
  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      {held, compacted} = 0;
    end else if (!b1 && !b2) begin
      {held, compacted} = {!scan_in, held, compacted} >> 1;
    end else begin
      compacted = compact ? `TIMES_X(compacted) ^ response : 0;
      held      = !b1 ? 0 : b2 ? d : `TIMES_X(held) ^ (compact && !IS_CONCURRENT ? d : 0);
    end
  end
  `EXPECT({q, scan_out}, {held, IS_CONCURRENT ? compacted[0] : held[0]})
  `EXPECT(signature, IS_CONCURRENT ? compacted : 'x)
endmodule

module circular_path_bench #(parameter WIDTH = 4);
  localparam CYCLES = 100, CALM = 10;
  `include "harness.vh"
  reg              test, previous;
  reg  [WIDTH-1:0] d, held;
  wire [WIDTH-1:0] q;
  `DUT dut (.*);

  always @(stir) {test, previous, d} = $random;
  always @(posedge clk or negedge rst_n) held = rst_n ? d ^ test * (2 * held + previous) : 0;
  `EXPECT(q, held)
endmodule

// With no INCREMENT it compacts.
module accumulator_bench #(parameter WIDTH = 4, INCREMENT = 0);
  localparam CYCLES = 300, CALM = 15;
  `include "harness.vh"
  reg              load, enable;
  reg  [WIDTH-1:0] seed, data, held;
  wire [WIDTH-1:0] state, signature;
  `DUT dut (.*);

  always @(stir) {load, enable, seed, data} = {chance(4), !chance(4), (2 * WIDTH)'($random)};
  always @(posedge clk or negedge rst_n) begin
    if (!rst_n || load) held = rst_n * seed;
    else if (enable) held = held + (INCREMENT != 0 ? INCREMENT : data + (held + data >= 1 << WIDTH));
  end
  `EXPECT(INCREMENT != 0 ? state : signature, held)
endmodule

module plain_register_bench #(parameter WIDTH = 4);
  localparam CYCLES = 100, CALM = 10;
  `include "harness.vh"
  reg              load;
  reg  [WIDTH-1:0] d, held;
  wire [WIDTH-1:0] q;
  `DUT dut (.*);

  always @(stir) {load, d} = $random;
  always @(posedge clk or negedge rst_n) if (!rst_n || load) held = rst_n * d;
  `EXPECT(q, held)
endmodule

// A step multiplies by x, modulo a polynomial that only a load may change. The bench learns it from the first step.
module logic_bist_generator_bench #(parameter WIDTH = 4);
  localparam CYCLES = 400, CALM = 1000;
  `include "harness.vh"
  reg              load, advance, first, next_polynomial;
  reg  [WIDTH-1:0] seed, held, terms;
  wire [WIDTH-1:0] state;
  `DUT dut (.*);

  always @(stir) begin
    {load, advance} = {held === 'x || chance(6), !chance(4)};
    {first, next_polynomial} = {held === 'x || chance(4), chance(4)};
    seed = {$random, $random};
  end
  always @(posedge clk) begin
    if (load) begin
      held = seed;
      if (first || next_polynomial) terms = 'x;
    end else if (advance && held[WIDTH-1]) begin
      held = held << 1;
      @(compare) if (terms === 'x) terms = state ^ held;
      held = held ^ terms;
      if (terms[0] !== 1) fail("the polynomial");
    end else if (advance) begin
      held = held << 1;
    end
  end
  always @(negedge clk) if (state !== held && held !== 'x) fail("state");
endmodule

// Each output is a sum of bits of the state.
module phase_shifter_bench #(parameter WIDTH = 4, BITS = 1);
  localparam CYCLES = 100 + WIDTH, CALM = 1000;
  `include "harness.vh"
  reg  [WIDTH-1:0] state;
  reg  [BITS-1:0]  columns [0:WIDTH-1], sum;
  wire [BITS-1:0]  random;
  integer          i;
  `DUT dut (.*);

  always @(stir) state = cycle < WIDTH ? 64'd1 << cycle : cycle == WIDTH ? 0 : {$random, $random};
  always @(compare) begin
    if (cycle < WIDTH) columns[cycle] = random;
    sum = 0;
    for (i = 0; i < WIDTH; i = i + 1) if (state[i]) sum = sum ^ columns[i];
    if (random !== sum) fail("random");
  end
endmodule
