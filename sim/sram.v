
// A behavioural SRAM with two ports, into which a bench injects faults by calling `inject`.
//
// A port takes its inputs at the rising edge of its clock. The data of a read is there to be sampled
// LATENCY rising edges later. A fault has a cell, and may have a `value`, and an aggressor or another
// word. Any number may be there at once.
module socdft_sram #(
  parameter integer WORDS        = 2,
  parameter integer WIDTH        = 1,
  parameter integer ADDRESS_BITS = 1,
  parameter integer LATENCY      = 1
) (
  input  wire                    clk_0,
  input  wire                    read_0,
  input  wire                    write_0,
  input  wire [ADDRESS_BITS-1:0] address_0,
  input  wire [WIDTH-1:0]        data_in_0,
  input  wire [WIDTH-1:0]        bits_0,
  output wire [WIDTH-1:0]        data_out_0,

  input  wire                    clk_1,
  input  wire                    read_1,
  input  wire                    write_1,
  input  wire [ADDRESS_BITS-1:0] address_1,
  input  wire [WIDTH-1:0]        data_in_1,
  input  wire [WIDTH-1:0]        bits_1,
  output wire [WIDTH-1:0]        data_out_1
);

  localparam integer STUCK          = 0;   // The cell holds `value`.
  localparam integer TRANSITION     = 1;   // No write takes it to `value`.
  localparam integer INVERSION      = 2;   // It flips when the aggressor goes to `trigger`.
  localparam integer IDEMPOTENT     = 3;   // It takes `value` when the aggressor goes to `trigger`.
  localparam integer STATE          = 4;   // It holds `value` while the aggressor holds `trigger`.
  localparam integer NO_WORD        = 5;   // The address reaches no word, and reads as `value`.
  localparam integer OTHER_WORD     = 6;   // It reaches the other word in place of its own.
  localparam integer EXTRA_WORD     = 7;   // It reaches both. Where they differ, it reads `value`.
  localparam integer LEAK           = 8;   // The cell takes `value` once unwritten for `delay`.
  localparam integer READ_FLIP      = 9;   // A read of `value` flips it, and returns the new value.
  localparam integer LATE_READ_FLIP = 10;  // The same, but returns the old one.
  localparam integer WRITE_FLIP     = 11;  // A write of `value` over `value` flips it.
  localparam integer UNMASKED       = 12;  // The bit is written in every word, whatever the mask.

  localparam integer FAULTS = 1024;

  reg [WIDTH-1:0] cells [0:WORDS-1];

  integer faults = 0;
  integer kinds       [0:FAULTS-1];
  reg     values      [0:FAULTS-1];
  reg     triggers    [0:FAULTS-1];
  integer words       [0:FAULTS-1];
  integer places      [0:FAULTS-1];
  integer other_words [0:FAULTS-1];
  integer other_places[0:FAULTS-1];
  time    delays      [0:FAULTS-1];
  time    written     [0:FAULTS-1];

  // Removes all faults, and fills every word.
  task power_up(input [WIDTH-1:0] contents);
    integer word;
    begin
      faults = 0;
      for (word = 0; word < WORDS; word = word + 1) cells[word] = contents;
    end
  endtask

  initial power_up({WIDTH{1'b0}});

  task inject(input integer kind, input value, input trigger, input integer word, input integer place,
              input integer other_word, input integer other_place, input [63:0] delay);
    begin
      kinds[faults]        = kind;
      values[faults]       = value;
      triggers[faults]     = trigger;
      words[faults]        = word;
      places[faults]       = place;
      other_words[faults]  = other_word;
      other_places[faults] = other_place;
      delays[faults]       = delay;
      written[faults]      = $time;
      faults               = faults + 1;
    end
  endtask

  // Applies the faults that need no access.
  task settle;
    integer f;
    for (f = 0; f < faults; f = f + 1) begin
      if (kinds[f] == STUCK
          || (kinds[f] == STATE && cells[other_words[f]][other_places[f]] == triggers[f])
          || (kinds[f] == LEAK && $time - written[f] >= delays[f])) begin
        cells[words[f]][places[f]] = values[f];
      end
    end
  endtask

  task store(input integer word, input [WIDTH-1:0] data, input [WIDTH-1:0] mask);
    integer         f;
    reg [WIDTH-1:0] bits, was, now;
    begin
      bits = mask;
      for (f = 0; f < faults; f = f + 1) if (kinds[f] == UNMASKED) bits[places[f]] = 1'b1;
      was = cells[word];
      now = (was & ~bits) | (data & bits);
      for (f = 0; f < faults; f = f + 1) begin
        if (words[f] == word && bits[places[f]]) begin
          written[f] = $time;
          if (kinds[f] == STUCK) now[places[f]] = values[f];
          if (data[places[f]] == values[f]
              && kinds[f] == (was[places[f]] == values[f] ? WRITE_FLIP : TRANSITION)) begin
            now[places[f]] = !values[f];
          end
        end
      end
      cells[word] = now;
      for (f = 0; f < faults; f = f + 1) begin
        if (other_words[f] == word && was[other_places[f]] != triggers[f]
            && now[other_places[f]] == triggers[f]) begin
          if (kinds[f] == INVERSION) cells[words[f]][places[f]] = !cells[words[f]][places[f]];
          if (kinds[f] == IDEMPOTENT) cells[words[f]][places[f]] = values[f];
        end
      end
    end
  endtask

  task fetch(input integer word, output [WIDTH-1:0] data);
    integer f;
    begin
      data = cells[word];
      for (f = 0; f < faults; f = f + 1) begin
        if ((kinds[f] == READ_FLIP || kinds[f] == LATE_READ_FLIP) && words[f] == word
            && data[places[f]] == values[f]) begin
          cells[word][places[f]] = !values[f];
          if (kinds[f] == READ_FLIP) data[places[f]] = !values[f];
        end
      end
    end
  endtask

  task operate(input writes, input [ADDRESS_BITS-1:0] address, input [WIDTH-1:0] data,
               input [WIDTH-1:0] bits, output [WIDTH-1:0] result);
    integer         f, first, second;
    reg             level;
    reg [WIDTH-1:0] other;
    begin
      // The words that the address reaches, or -1.
      first  = address < WORDS ? address : -1;
      second = -1;
      level  = 1'b0;
      for (f = 0; f < faults; f = f + 1) begin
        if (words[f] == address && kinds[f] >= NO_WORD && kinds[f] <= EXTRA_WORD) begin
          level = values[f];
          if (kinds[f] == NO_WORD) first = -1;
          if (kinds[f] == OTHER_WORD) first = other_words[f];
          if (kinds[f] == EXTRA_WORD) second = other_words[f];
        end
      end
      settle;
      result = {WIDTH{level}};
      if (writes) begin
        if (first >= 0) store(first, data, bits);
        if (second >= 0) store(second, data, bits);
      end else begin
        if (first >= 0) fetch(first, result);
        if (second >= 0) begin
          fetch(second, other);
          result = level ? result | other : result & other;
        end
      end
      settle;
    end
  endtask

  reg [WIDTH-1:0]         result_0, result_1;
  reg [LATENCY*WIDTH-1:0] reads_0, reads_1;

  always @(posedge clk_0) begin
    if (read_0 || write_0) operate(write_0, address_0, data_in_0, bits_0, result_0);
    reads_0 <= {reads_0, read_0 ? result_0 : reads_0[WIDTH-1:0]};
  end

  always @(posedge clk_1) begin
    if (read_1 || write_1) operate(write_1, address_1, data_in_1, bits_1, result_1);
    reads_1 <= {reads_1, read_1 ? result_1 : reads_1[WIDTH-1:0]};
  end

  assign data_out_0 = reads_0[(LATENCY-1)*WIDTH +: WIDTH];
  assign data_out_1 = reads_1[(LATENCY-1)*WIDTH +: WIDTH];

endmodule
