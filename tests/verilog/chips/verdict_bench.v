// Of all signatures, the verdict of a logic self-test takes exactly one at the end, and one at each check.
module verdict_bench;
  `include "harness.vh"

  integer value, taken, good, number;
  reg     failed;

  initial begin
`ifdef CHECKS
    #1 rst_n = 1;
    #1 rst_n = 0;
    #1 rst_n = 1;
`endif
    taken = 0;
    for (value = 0; value < 1 << $bits(signature); value = value + 1) begin
      {done, signature} = value;
      #1 check(!pass, "nothing passes before the end");
      done = 1;
      #1 if (pass !== 0) {good, taken} = {value, taken + 32'd1};
    end
    check(taken == 1, "one signature passes");
`ifdef CHECKS
    for (number = 0; number < 1 << $bits(which); number = number + 1) begin
      taken = 0;
      for (value = 0; value < 1 << $bits(signature); value = value + 1) begin
        {clear, which, signature} = {1'b1, $bits(which)'(number), $bits(signature)'(value)};
        #1 check(!fail, "a new test has not failed");
        clk = 1;
        #1 {clk, clear, which, signature} = good;
        #1 failed = fail;
        taken = taken + !failed;
        clk = 1;
        #1 clk = 0;
        check({pass, fail} === {!failed, failed}, "a failure lasts, and spoils the end");
        if (fail && chance(4)) begin
          rst_n = 0;
          #1 rst_n = 1;
          check(!fail, "a reset clears a failure");
        end
      end
      check(taken == (number >= 1 && number <= `CHECKS ? 1 : 1 << $bits(signature)), "one signature passes a check");
    end
`endif
    finish;
  end
endmodule
