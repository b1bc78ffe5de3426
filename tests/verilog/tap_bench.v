// The rules of IEEE 1149.1 on the chip of specs/jtag.yaml. It shares nothing with the golden model.
module tap_bench;
  localparam [31:0] IDCODE = 32'h1d0f7001;
  localparam [3:0]  SAMPLE = 2, EXTEST = 3, WIR = 4, BYPASS = 15;
  localparam integer CELLS = 21;

  reg        tck = 0, trst_n = 1, tms = 1, tdi = 0;
  reg  [3:0] inputs = 0;
  wire [2:0] outputs;
  wire       tdo, tdo_oe;
  reg [63:0] got;
  integer    errors = 0, index, opcode;

  jtag_top dut (
    .tck(tck), .trst_n(trst_n), .tms(tms), .tdi(tdi), .tdo(tdo), .tdo_oe(tdo_oe), .tam_in(3'd0),
    .clk(1'b0), .filter_rst_n(1'b0), .filter_data_in_5_1(5'd0), .codec_data_in(inputs),
    .codec_data_out(outputs), .arbiter_request_b(1'b0), .arbiter_clk(1'b0)
  );

  task check(input holds, input [8*48-1:0] rule);
    if (holds !== 1'b1) begin
      $display("broken: %0s", rule);
      errors = errors + 1;
    end
  endtask

  // The inputs are right only around the rising edge.
  task pulse(input mode, input data);
    reg [1:0] held;
    begin
      #1 held = {tdo, tdo_oe};
      {tms, tdi} = {mode, data};
      #2 tck = 1;
      #1 {tms, tdi} = ~{mode, data};
      #2 check({tdo, tdo_oe} === held, "tdo changes only on the falling edge");
      tck = 0;
      #1;
    end
  endtask

  task scan(input is_instruction, input integer length, input [63:0] data);
    integer at;
    begin
      got = 0;
      pulse(1, 0);
      if (is_instruction) pulse(1, 0);
      pulse(0, 0);
      check(!tdo_oe, "tdo is off in Capture");
      pulse(0, 0);
      for (at = 0; at < length; at = at + 1) begin
        check(tdo_oe, "tdo drives in Shift");
        got[at] = tdo;
        pulse(at == length - 1, data[at]);
      end
      check(!tdo_oe, "tdo is off in Exit1");
      pulse(1, 0);
      pulse(0, 0);
    end
  endtask

  initial begin
    #1 trst_n = 0;
    #1 trst_n = 1;
    pulse(0, 0);
    repeat (2) begin
      scan(0, 32, ~64'd0);
      check(got == IDCODE, "IDCODE after reset and at each capture");
    end

    for (opcode = 8; opcode <= 16; opcode = opcode + 1) begin
      scan(1, 4, opcode);
      check(got[1:0] == 2'b01, "the instruction register captures 01");
      repeat (2) begin
        scan(0, 8, 8'hff);
        check(got == 8'hfe, "BYPASS is one bit, and captures 0");
      end
    end

    // From Pause-DR, which is the farthest.
    pulse(1, 0);
    pulse(0, 0);
    pulse(1, 0);
    pulse(0, 0);
    repeat (5) pulse(1, 0);
    pulse(0, 0);
    scan(0, 32, 0);
    check(got == IDCODE, "five cycles of a high tms reset");

    scan(1, 4, WIR);
    scan(0, 6, 6'b010_101);
    check(got == 6'b101_000, "closed segments are a bit each");
    scan(0, 14, 14'b0000000_0000111);
    check(got == 14'b0000111_0_0001_1_0, "an open segment adds its wrapper");

    scan(1, 4, SAMPLE);
    for (index = 0; index < 4; index = index + 1) begin
      inputs = 1 << index;
      scan(0, CELLS, 0);
      for (opcode = 8; opcode < CELLS; opcode = opcode + 1) begin
        if (got[opcode] === 1'b1) $display("%0d (BC_4, codec_data_in_%0d,", opcode, index);
      end
    end
    scan(1, 4, EXTEST);
    check(outputs == 0, "EXTEST drives what was preloaded");
    for (index = 0; index < CELLS; index = index + 1) begin
      scan(0, CELLS, 1 << index);
      if (outputs != 0) $display("%0d (BC_1, codec_data_out_%0d,", index, $clog2(outputs));
    end

    scan(1, 4, BYPASS);
    trst_n = 0;
    #1 trst_n = 1;
    pulse(0, 0);
    scan(0, 32, 0);
    check(got == IDCODE, "trst_n resets with no clock");
    if (errors == 0) $display("PASS");
  end
endmodule
