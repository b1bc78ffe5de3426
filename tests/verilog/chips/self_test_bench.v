// A generated self-test passes in its last cycle and in no other, whatever the core's inputs and state: twice in a
// row, and after a clock with `start` low or a reset has broken it off. Every bit of a signature counts.
module self_test_bench;
  reg  clk = 0, rst_n = 1, start = 0;
  reg  [63:0] noise = 0;
  wire pass, fail;
  `include "harness.vh"

  integer cycle, checks, round;

  task pulse;
    begin #1 clk = 1; #1 clk = 0; #1 noise = {$random, $random}; end
  endtask

`ifdef SIGNATURE_BITS
  // A second session controller gets the signatures of the good run, but for one bit in one cycle.
  reg                       replay_clk = 0, replay_start = 0, counts;
  reg [`SIGNATURE_BITS-1:0] good [0:`CYCLES-1], replayed;
  reg [`CYCLES-1:0]         row_ends;
  wire                      replay_pass;
  integer                   at, place;
  `REPLAY

  task replay;
    for (cycle = -1; cycle < `CYCLES; cycle = cycle + 1) begin
      replay_start = cycle >= 0;
      replayed     = cycle < 0 ? 0 : good[cycle] ^ (cycle == at) << place;
      #1 if (cycle == `CYCLES - 1 && `FIRST_BITS >> place & 1) counts = !replay_pass;
      if (cycle == `CYCLES - 1) check(replay_pass === !counts, "the bits of a signature count alike");
      replay_clk = 1;
      #1 replay_clk = 0;
    end
  endtask
`endif

`ifdef MISR
  reg [63:0] good, wrong;
  integer    place;

  task spoil_each_bit;
    begin
      good = `MISR.signature;
      for (place = 0; place <= $bits(`MISR.signature); place = place + 1) begin
        wrong = good ^ 1 << place;
        force `MISR.signature = wrong;
        #1 check(pass === (place == $bits(`MISR.signature)), "a wrong bit of the signature fails the test");
      end
      release `MISR.signature;
    end
  endtask
`endif

  task run(input integer cycles);
    begin
      checks = 0;
      start  = 1;
      for (cycle = 0; cycle < cycles; cycle = cycle + 1) begin
        #1 check(pass === (cycle == `CYCLES - 1) && fail !== 1'b1, "the verdict comes in the last cycle");
`ifdef SIGNATURE_BITS
        {good[cycle], row_ends[cycle]} = {`SIGNATURES, dut.u_sessions.row_ends};
`endif
`ifdef MISR
        if (cycle == `CYCLES - 1 && round == 4) spoil_each_bit;
`endif
`ifdef CHECKS
        checks = checks + (dut.u_compactor.u_verdict.check != 0);
        if (dut.u_compactor.u_verdict.check != 0) check(dut.u_compactor.u_verdict.check == checks, "checks in order");
`endif
        pulse;
      end
`ifdef CHECKS
      check(cycles < `CYCLES || checks == `CHECKS, "every check is made");
`endif
    end
  endtask

  initial begin
    #1 rst_n = 0;
    #1 rst_n = 1;
    run(`CYCLES);
    for (round = 0; round < 5; round = round + 1) begin
      if (round > 0) run(1 + below(`CYCLES - 1));
      if (round % 2 == 1) begin
        start = 0;
        repeat (round) pulse;
      end else if (round > 0) begin
        rst_n = 0;
        #1 rst_n = 1;
      end
      run(`CYCLES);
    end
`ifdef SIGNATURE_BITS
    for (at = 0; at < `CYCLES; at = at + 1) begin
      for (place = 0; row_ends[at] && place < `SIGNATURE_BITS; place = place + 1) replay;
      check(at < `CYCLES - 1 || counts, "the last signature counts");
    end
`endif
    finish;
  end
endmodule
