// What the benches of whole chips share. chip.vh has a variable for each pin, all low, and the chip as `dut`.
`include "chip.vh"

function chance(input integer one_in);
  chance = $unsigned($random) % one_in == 0;
endfunction

function integer below(input integer bound);
  below = $unsigned($random) % bound;
endfunction

task check(input holds, input [8*72-1:0] rule);
  if (holds !== 1'b1) begin
    $display("FAIL: %0s, at time %0t", rule, $time);
    $finish;
  end
endtask

task finish;
  begin
    $display("PASS");
    $finish;
  end
endtask
