// In functional mode the memory of repair.yaml keeps what is written to it, under any repair that the fuse ports
// load. What a repair replaces is spoilt before each read, so it must not be used.
module repair_bench;
  `include "harness.vh"

  // Two spare rows of two words, and a spare column.
  reg [2:0] first, second, column;
  reg [8:0] previous = 0;
  reg [3:0] words [0:7], word, mask;
  integer   place;

  task spoil;
    for (place = 0; place < 8; place = place + 1) begin
      if (first == 4 + place / 2 || second == 4 + place / 2) dut.u_ram.u_core.u_macro.words_q[place] = $random;
      if (column >= 4) dut.u_ram.u_core.u_macro.words_q[place][column - 4] = $random;
    end
  endtask

  initial begin
    #1 ram_repair_rst_n = 1;
    repeat (16) begin
      if (previous == 0 || chance(4)) begin
        #1 {ram_repair_rst_n, previous} = 0;
        #1 ram_repair_rst_n = 1;
      end
      {column, second, first} = $random;
      for (place = 0; place < 9; place = place + ram_repair_shift) begin
        {ram_repair_shift, ram_repair_in} = {!chance(4), 1'({column, second, first} >> place)};
        #1 check(ram_repair_out === previous[place], "the fuses come out as they went in");
        ram_repair_clk = 1;
        #1 ram_repair_clk = 0;
      end
      {ram_repair_shift, previous, word} = {1'b0, column, second, first, 4'bx};
      for (place = 0; place < 8; place = place + 1) words[place] = 'x;
      repeat (40) begin
        {ram_web0, ram_addr0, ram_din0} = $random;
        {ram_csb0, ram_wmask0} = {chance(5), 2'($random | $random)};
        mask = {{2{ram_wmask0[1]}}, {2{ram_wmask0[0]}}};
        spoil;
        #1 {ram_clk0, ram_repair_clk} = 2'b11;
        if (!ram_csb0 && ram_web0) word = words[ram_addr0];
        if (!ram_csb0 && !ram_web0) words[ram_addr0] = words[ram_addr0] & ~mask | ram_din0 & mask;
        #1 check(ram_dout0 ==? word, "a read");
        {ram_clk0, ram_repair_clk} = 0;
      end
    end
    finish;
  end
endmodule
