// The clock, the resets and the verdict of a block's bench. Include it in the bench's module.
//
// The bench draws new inputs at each `stir`, in either phase of the clock, and says with `EXPECT what the
// outputs must be. An unknown in that is not compared. A reset comes about once in CALM cycles, mostly
// between two edges. The macro DUT of dut.vh is the block, and the bench's parameters are the block's.

`include "dut.vh"
`define EXPECT(got, want) always @(compare) if (((got) ==? (want)) !== 1'b1) fail(`"got`");

reg     clk = 0, rst_n = 1;
wire    wrck = clk, tck = clk, wrstn = rst_n, resetn = rst_n, trst_n = rst_n;
event   stir, compare;
integer cycle;

function chance(input integer one_in);
  chance = $unsigned($random) % one_in == 0;
endfunction

function integer below(input integer bound);
  below = $unsigned($random) % bound;
endfunction

task fail(input [8*80-1:0] outputs);
  begin
    $display("FAIL: %0s in cycle %0d", outputs, cycle);
    $finish;
  end
endtask

task settle;
  begin #1 -> compare; #1; end
endtask

initial begin
  #1 -> stir;
  #1 rst_n = 0;
  #1 rst_n = 1;
  for (cycle = 0; cycle < CYCLES; cycle = cycle + 1) begin
    -> stir;
    settle;
    if (chance(CALM)) begin
      rst_n = 0;
      settle;
      rst_n = !chance(4);
    end else begin
      rst_n = 1;
    end
    #1 clk = 1;
    settle;
    if (chance(8)) begin
      -> stir;
      settle;
    end
    clk = 0;
    settle;
  end
  $display("PASS");
  $finish;
end
