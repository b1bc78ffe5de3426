// Tests a chip's memories through its pins, again and again with other faults in their arrays.
//
// chip.vh says what the chip is. In cases.txt a case is a count of faults and the level at which the
// cells power up, and then a line for each fault: a bit for each memory that has it, and the arguments
// of `inject`. For each case it prints a bit per memory: whether it has passed, and with FUNCTIONAL
// whether it then works, whether it does without its repair, and whether it does with that loaded again.
`include "chip.vh"

module memory_bench;

  localparam integer N = `MEMORIES;

  reg wrck = 0, wrstn = 1, select_wir = 0, capture_wr = 0, shift_wr = 0, test_run = 0;
  reg clk = 0, repair_rst_n = 1, repair_shift = 0, fuse_in = 0, csb = 1, web = 1;
  reg [3:0] addr = 0;
  reg [5:0] din = 0;
  wire wso, test_done, fuse_out;
  wire [6*N-1:0] dout;

  chip_top dut (
`ifdef FUNCTIONAL
    .clk(clk), .repair_rst_n(repair_rst_n), .repair_shift(repair_shift), .fuse_in(fuse_in),
    .fuse_out(fuse_out), .csb(csb), .web(web), .addr(addr), .din(din), .dout(dout),
`endif
    .wrck(wrck), .wrstn(wrstn), .wsi(1'b0), .wso(wso), .select_wir(select_wir), .capture_wr(capture_wr),
    .shift_wr(shift_wr), .update_wr(1'b0), .test_run(test_run), .test_done(test_done), .tam_in(1'b0)
  );

  task test_clock;
    begin #3 wrck = 1; #5 wrck = 0; #2; end
  endtask

  task functional_clock;
    begin #3 clk = 1; #5 clk = 0; #2; end
  endtask

  task forget_repair;
    begin #1 repair_rst_n = 0; #1 repair_rst_n = 1; end
  endtask

  // Fills all words with a pattern and with its complement, and reads each back.
  task use_memories;
    integer round, word, memory;
    reg [N-1:0] works;
    begin
      works = {N{1'b1}};
      csb   = 0;
      for (round = 0; round < 4; round = round + 1) begin
        for (word = 0; word < 12; word = word + 1) begin
          web  = round[0];
          addr = word;
          din  = (word * 11) ^ {6{round[1]}};
          functional_clock;
          for (memory = 0; memory < N; memory = memory + 1) begin
            if (web && dout[6*memory +: 6] !== din) works[memory] = 0;
          end
        end
      end
      csb = 1;
      $write(" %b", works);
    end
  endtask

  integer     cases, count, kind, word, place, other_word, other_place, i, unused;
  reg         level, value, trigger;
  reg [N-1:0] has_fault, passed;
  reg [255:0] fuses;

  initial begin
    cases = $fopen("cases.txt", "r");
    while ($fscanf(cases, "%d %d", count, level) == 2) begin
      #1 wrstn = 0;
      forget_repair;
      has_fault = {N{1'b1}};
      `EACH(power_up({16{level}}))
      for (i = 0; i < count; i = i + 1) begin
        unused = $fscanf(cases, "%d %d %d %d %d %d %d %d", has_fault, kind, value, trigger, word, place,
                         other_word, other_place);
        `EACH(inject(kind, value, trigger, word, place, other_word, other_place, 10 * `LEAK))
      end
      wrstn    = 1;
      test_run = 1;
      while (test_done !== 1'b1) test_clock;
      test_run = 0;
      repeat (2) test_clock;

      select_wir = 1;
      capture_wr = 1;
      test_clock;
      capture_wr = 0;
      shift_wr   = 1;
      for (i = 0; i < 4 * N; i = i + 1) begin
        if (i % 4 == 2) passed[N-1-i/4] = wso;
        test_clock;
      end
      shift_wr   = 0;
      select_wir = 0;
      $write("case %b", passed);
`ifdef FUNCTIONAL
      wrstn = 0;
      use_memories;
      repair_shift = 1;
      for (i = 0; i < `FUSES; i = i + 1) begin
        fuses[i] = fuse_out;
        functional_clock;
      end
      repair_shift = 0;
      forget_repair;
      use_memories;
      repair_shift = 1;
      for (i = 0; i < `FUSES; i = i + 1) begin
        fuse_in = fuses[i];
        functional_clock;
      end
      repair_shift = 0;
      use_memories;
`endif
      $display;
    end
    $finish;
  end

endmodule
