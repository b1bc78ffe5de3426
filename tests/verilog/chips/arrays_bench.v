// In functional mode the memories of arrays.yaml keep what is written to them.
module arrays_bench;
  `include "harness.vh"

  reg [2:0] tags [0:4], tag_0, tag_1;
  reg [1:0] lines [0:2], line, late_line;

  initial begin
    repeat (200) begin
      {cache_tags_web0, cache_tags_din0, cache_lines_web0, cache_lines_din0} = $random;
      {cache_tags_csb0, cache_tags_csb1, cache_lines_csb0} = $random & $random;
      {cache_tags_addr0, cache_tags_addr1, cache_lines_addr0} = {3'(below(5)), 3'(below(5)), 2'(below(3))};
      #1 {cache_tags_clk0, cache_lines_clk0} = 2'b11;
      #1 cache_tags_clk1 = 1;
      late_line = line;
      if (!cache_tags_csb0 && cache_tags_web0) tag_0 = tags[cache_tags_addr0];
      if (!cache_tags_csb0 && !cache_tags_web0) tags[cache_tags_addr0] = cache_tags_din0;
      if (!cache_tags_csb1) tag_1 = tags[cache_tags_addr1];
      if (!cache_lines_csb0 && cache_lines_web0) line = lines[cache_lines_addr0];
      if (!cache_lines_csb0 && !cache_lines_web0) lines[cache_lines_addr0] = cache_lines_din0;
      #1 check({cache_tags_dout0, cache_tags_dout1, cache_lines_dout0} ==? {tag_0, tag_1, late_line}, "a read");
      {cache_tags_clk0, cache_tags_clk1, cache_lines_clk0} = 0;
    end
    finish;
  end
endmodule
