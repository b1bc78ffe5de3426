// In functional mode both data paths of paths.yaml compute their graph, in the steps that it gives.
module paths_bench;
  `include "harness.vh"

  reg [3:0] a, b, c, result;
  // The step that the next clock carries out.
  integer   step = 0, cycle;

  initial begin
    for (cycle = 0; cycle < 400; cycle = cycle + 1) begin
      {mac_start, mac_a, mac_b, mac_c} = $random;
      {sums_start, sums_a, sums_b, sums_c} = {mac_start, mac_a, mac_b, mac_c};
      #1 {mac_rst_n, sums_rst_n} = 2'b11;
      if (cycle == 0 || chance(20)) begin
        #1 {mac_rst_n, sums_rst_n, step, result} = 0;
        #1 {mac_rst_n, sums_rst_n} = 2'b11;
      end
      #1 check({mac_done, sums_done} === {2{step == 4}}, "done follows the last step");
      check({mac_g, sums_g} === {2{result}}, "the output holds the last result");
      {mac_clk, sums_clk} = 2'b11;
      #1 {mac_clk, sums_clk} = 2'b00;
      if (step == 0) {a, b, c} = {mac_a, mac_b, mac_c};
      if (step == 3) result = a * b + b - c;
      if (step > 0 || mac_start) step = (step + 1) % 5;
    end
    finish;
  end
endmodule
