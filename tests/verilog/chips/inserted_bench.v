// In functional mode the scanned core of inserted.yaml is the RTL that it was made from.
`include "unruly.v"

module inserted_bench;
  `include "harness.vh"

  wire [2:0] bare_q;
  unruly bare (.clk(core_clk), .rst_n(core_rst_n), .d(core_d), .q(bare_q));

  initial begin
    repeat (600) begin
      // One input at a time, since the core has a latch and makes a clock.
      case (below(8))
        0, 1:    core_d[0] = !core_d[0];
        2, 3:    core_d[1] = !core_d[1];
        4:       core_rst_n = !chance(4);
        default: core_clk = !core_clk;
      endcase
      #1 check($time < 150 || core_q === bare_q, "the outputs are those of the bare core");
    end
    finish;
  end
endmodule
