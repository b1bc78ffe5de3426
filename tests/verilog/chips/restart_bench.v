// A schedule that is broken off, by a short reset or a cycle with test_run low, starts again and then gives
// the same ORDERS to the wrappers as the first time. Once it is done it stays so.
module restart_bench;
  `include "harness.vh"

  localparam CYCLES = `TEST_CYCLES + 2;

  reg [255:0] orders [0:CYCLES], held;
  integer     round, cycle, last;

  task pulse;
    begin
`ifdef HAS_TAM_CLOCK
      #2 tam_clock = 1;
      #2 {wrck, tam_clock} = 2'b10;
      #2 tam_clock = 1;
      #2 {wrck, tam_clock} = 2'b00;
`else
      #4 held = `ORDERS;
      wrck = 1;
      #4 check(256'(`ORDERS) ==? held, "the orders change only while wrck is low");
      wrck = 0;
`endif
      #1;
    end
  endtask

  initial begin
    #1 wrstn = 1;
    `RELEASE_CORES
    #1 wrstn = 0;
    #1 `RESET_CORES
    repeat (3) pulse;
    wrstn = 1;
    for (round = 0; round < 10; round = round + 1) begin
      last     = round == 0 ? 2 * CYCLES + 4 : round % 5 == 4 ? CYCLES : 1 + below(CYCLES);
      test_run = 1;
      for (cycle = 0; cycle <= last; cycle = cycle + 1) begin
        #1 if (round == 0 && cycle <= CYCLES) orders[cycle] = `ORDERS;
        check(256'(`ORDERS) ==? orders[cycle < CYCLES ? cycle : CYCLES], "the schedule repeats itself");
        check(test_done || cycle < CYCLES, "test_done stays high");
        pulse;
      end
      if (`NEEDS_RESET || round % 2 == 0) begin
        wrstn = 0;
        #1 wrstn = 1;
      end else begin
        test_run = 0;
        pulse;
      end
    end
    finish;
  end
endmodule
