// In functional mode every port of every core, clocks and resets too, is that of its wrapper, and of its pin.
// That holds whatever the test pins do while the test logic is reset, and while the bypass bits shift.
module functional_mode_bench;
  `include "harness.vh"

  integer step;

  initial begin
    #1 `TEST_RESET = 1;
    #1 `TEST_RESET = 0;
    for (step = 0; step < 120; step = step + 1) begin
      #1 `FUNCTIONAL_PINS = {$random, $random, $random};
      `DATA_PINS = $random;
      `MODE_PINS = step < 60 ? $random : `MODES_AT_REST;
      #1 `TEST_RESET = step > 60;
      #1 check(`IS_TRANSPARENT, "a core is as if it had no wrapper");
    end
    finish;
  end
endmodule
