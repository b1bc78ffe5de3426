// In functional mode the blocks of machines.yaml are the arbiter and the state table that they were made from.
module machines_bench;
  `include "harness.vh"

  localparam IDLE = 0, BUSY = 1, REST = 2;

  reg     a, b, b_is_next, grant_a, grant_b;
  integer cycle, state;

  initial begin
    for (cycle = 0; cycle < 200; cycle = cycle + 1) begin
      // The arbiter has no reset, but a lone request leaves it in a known state.
      {a, b, table_request, table_last} = cycle == 0 ? 4'b1000 : $random;
      {observed_request_a, observed_request_b, ring_request_a, ring_request_b} = {2{a, b}};
      #1 table_rst_n = 1;
      if (cycle == 0 || chance(10)) begin
        #1 {table_rst_n, state} = IDLE;
        #1 table_rst_n = 1;
      end
      #1 check(table_grant === (state == IDLE ? table_request : state == BUSY && !table_last), "the table's output");
      {observed_clk, ring_clk, table_clk} = 3'b111;
      #1 {observed_clk, ring_clk, table_clk} = 3'b000;
      state     = state == IDLE ? (table_request ? BUSY : IDLE) : state == BUSY ? (table_last ? REST : BUSY) : IDLE;
      grant_a   = a && !(b && b_is_next);
      grant_b   = b && !grant_a;
      b_is_next = grant_a || b_is_next && !grant_b;
      check({observed_grant_a, observed_grant_b, ring_grant_a, ring_grant_b} === {2{grant_a, grant_b}}, "the grants");
    end
    finish;
  end
endmodule
