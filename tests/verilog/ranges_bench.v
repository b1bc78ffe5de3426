// Follows single bits, by their own numbers, through the chip of ranges.yaml.
module ranges_bench;

  reg        wrck = 0, wrstn = 1, select_wir = 0, capture_wr = 0, shift_wr = 0, update_wr = 0, wsi = 0;
  reg [7:4]  nib;
  reg [0:7]  up;
  reg [3:0]  below, number, rest;
  reg        first;
  wire [0:7] q;
  wire       wso;
  wire [3:0] across, high;
  wire [4:0] extended;

  chip_top dut (
    .wrck(wrck), .wrstn(wrstn), .select_wir(select_wir), .capture_wr(capture_wr),
    .shift_wr(shift_wr), .update_wr(update_wr), .wsi(wsi), .wso(wso), .test_run(1'b0), .tam_in(3'd0),
    .a_nib(nib), .a_up(up), .a_below(below), .a_number(number), .a_one(1'b0), .first(first),
    .a_extended(extended),
    .rest(rest), .b_number(4'd0), .b_one(1'b0), .b_q(q), .b_across(across), .b_high(high)
  );

  task cycle(input [4:0] levels);
    begin
      {select_wir, capture_wr, shift_wr, update_wr, wsi} = levels;
      #1 wrck = 1;
      #1 wrck = 0;
      #1;
    end
  endtask

  // Loads an opcode into both wrappers.
  task load(input [3:0] opcode);
    integer n;
    begin
      for (n = 0; n < 8; n = n + 1) cycle({4'b1010, opcode[n % 4]});
      cycle(5'b10010);
    end
  endtask

  reg     right = 1;
  integer i;

  initial begin
    #1 wrstn = 0;
    repeat (50) begin
      {nib, up, below, number, rest, first} = $random;
      #1 right = right && q === {first, up[6], nib[6], nib[5], rest}
          && high === {up[0], up[1], up[2], up[3]}
          && across === {2'b10, below[3:2]}
          && extended === {number[3], number}
          && dut.a_up[1] === up[1] && dut.a_nib[4] === nib[4] && dut.a_below[-1] === below[3];
    end
    wrstn = 1;

    // WS_SAFE: a safe value is a number, whose top bit is the leftmost.
    load(4);
    right = right && q === 8'hc1;

    // WS_EXTEST: b's cells come last. Behind q[0], its last, are 4 + 4 + 5 + 1 cells of outputs.
    load(1);
    for (i = 0; i < 8; i = i + 1) begin
      repeat (86) cycle(5'b00100);
      cycle(5'b00101);
      repeat (43 + 21 + 7 - i) cycle(5'b00100);
      right = right && q[i] === 1'b1 && q === 8'h80 >> i;
    end
    $display("%0s", right ? "PASS" : "FAIL");
  end

endmodule
