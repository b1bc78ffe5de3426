// A master of the user's tests both cores of ahb.yaml or axi.yaml over the bus. It must get the responses that
// the tester got, which are in packets.txt, and an error for whatever is not allowed.
module bus_master_bench;
  `include "harness.vh"

  localparam [31:0] BASE = 32'h5000_0000, PORT = 32'h400, STATUS = 32'h200;
  localparam        CAN_WRITE = 1, CAN_READ = 2, BUSY = 4, REFUSED = 8;

  reg       is_taken;
  reg [7:0] got;

  always #10 wrck = !wrck;

`ifdef HAS_TEST_BUS_CLOCK
  initial #1 forever #6 test_bus_clock = !test_bus_clock;
  wire clock = test_bus_clock;
  wire [2:0] answers = {test_bus_awready | test_bus_wready, test_bus_arready, test_bus_bvalid | test_bus_rvalid};

  task send_write(input [31:0] address, input [7:0] word, input is_whole);
    fork
      begin
        repeat (below(2)) @(posedge clock);
        {test_bus_awvalid, test_bus_awaddr} <= {1'b1, address};
        do @(posedge clock); while (!test_bus_awready);
        {test_bus_awvalid, test_bus_awaddr} <= {1'b0, chance(2) ? BASE : address};
      end
      begin
        repeat (below(2)) @(posedge clock);
        {test_bus_wvalid, test_bus_wstrb, test_bus_wdata} <= {1'b1, is_whole, word};
        do @(posedge clock); while (!test_bus_wready);
        {test_bus_wvalid, test_bus_wdata} <= below(256);
      end
    join
  endtask

  task send_read(input [31:0] address);
    begin
      {test_bus_arvalid, test_bus_araddr} <= {1'b1, address};
      do @(posedge clock); while (!test_bus_arready);
      {test_bus_arvalid, test_bus_araddr} <= {1'b0, chance(2) ? BASE : address};
    end
  endtask

  // An address that no port has gets DECERR, and any other error is SLVERR.
  task answer(input is_write, input [31:0] address);
    reg [1:0] response;
    begin
      repeat (below(4)) @(posedge clock);
      {test_bus_bready, test_bus_rready} <= {is_write, !is_write};
      do @(posedge clock); while (!(is_write ? test_bus_bvalid : test_bus_rvalid));
      {test_bus_bready, test_bus_rready} <= 0;
      {response, got} = is_write ? {test_bus_bresp, 8'd0} : {test_bus_rresp, test_bus_rdata};
      is_taken = response == 0;
      check(response === (address - BASE >= 2 * PORT ? 3 : is_taken ? 0 : 2), "the kind of an error");
    end
  endtask

  // Now and then it follows one that must fail, before that has its response.
  task transfer(input is_write, input [31:0] address, input [7:0] word, input is_whole);
    reg [31:0] earlier;
    reg        overlaps;
    begin
      overlaps = chance(4);
      earlier  = (chance(2) ? BASE + PORT * below(3) : 0) + STATUS;
      if (overlaps && is_write) send_write(earlier, 0, 1);
      if (overlaps && !is_write) send_read(earlier);
      fork
        if (is_write) send_write(address, word, is_whole); else send_read(address);
        if (overlaps) answer(is_write, earlier);
      join
      check(!overlaps || is_taken === (!is_write && earlier - BASE < 2 * PORT), "responses keep their order");
      answer(is_write, address);
    end
  endtask

  task babble;
    {test_bus_awvalid, test_bus_wvalid, test_bus_arvalid, test_bus_bready, test_bus_rready} <= {5{test_run}} & $random;
  endtask
`else
  wire clock = wrck;
  wire [1:0] answers = {test_bus_hready, test_bus_hresp};

  // Now and then its address waits behind a transfer that must fail.
  task transfer(input is_write, input [31:0] address, input [7:0] word, input is_whole);
    reg overlaps;
    begin
      overlaps = chance(4);
      if (overlaps) begin
        {test_bus_htrans, test_bus_hwrite, test_bus_haddr} <= {3'b101, 32'(BASE + PORT * below(3) + STATUS)};
        @(posedge clock);
      end
      {test_bus_htrans, test_bus_hwrite, test_bus_haddr} <= {1'b1, chance(2), is_write, address};
      test_bus_hsize <= is_whole ? 0 : 1 << below(3);
      do @(posedge clock); while (!test_bus_hready);
      check(test_bus_hresp === overlaps, "an idle bus is OKAY, and STATUS is read-only");
      {test_bus_htrans, test_bus_hwdata} <= {1'b0, chance(2), word};
      do @(posedge clock); while (!test_bus_hready);
      {is_taken, got} = {!test_bus_hresp, test_bus_hrdata};
    end
  endtask

  task babble;
    {test_bus_htrans, test_bus_hwrite} <= {3{test_run}} & $random;
  endtask
`endif

  task expect_status(input [31:0] port, input [7:0] status);
    begin
      repeat (10) @(posedge clock);
      transfer(0, port + STATUS + below(STATUS), 0, 1);
      check(is_taken && got === status, "the status");
    end
  endtask

  reg [7:0]  stimuli [0:63], responses [0:63], masks [0:63];
  reg [31:0] port;
  integer    writes, reads, written, taken, index, place;

  // Whether there is such a test.
  function load(input [39:0] wanted_core, input [39:0] wanted_test);
    reg [8*80-1:0] core, test, kind;
    reg [7:0]      word, mask;
    integer        file;
    begin
      file = $fopen("packets.txt", "r");
      load = $fgets(core, file);
      {writes, reads} = 0;
      while ($fscanf(file, "%s %s %s %h %h", core, test, kind, word, mask) == 5) begin
        if (core == wanted_core && test == wanted_test) begin
          if (kind == "write") stimuli[writes] = word;
          else {responses[reads], masks[reads]} = {word, mask};
          writes = writes + (kind == "write");
          reads  = reads + (kind == "read");
        end
      end
      $fclose(file);
      load = writes > 0;
    end
  endfunction

  // With its captures skipped, a test gives back the `level` that it gets, after what the chains held.
  task run_test(input skips, input [7:0] level);
    begin
      transfer(1, port, 2 * index + skips, 1);
      check(is_taken, "an idle port takes a header");
      expect_status(port, CAN_WRITE | BUSY);
      {written, taken} = 0;
      while (written < writes || taken < reads) begin
        transfer(0, port + STATUS, 0, 1);
        // It writes until the buffers are full, and now and then tries what must wait.
        if (written < writes && (got & CAN_WRITE || chance(12))) begin
          transfer(1, port + below(STATUS), skips ? level : stimuli[written], 1);
          written = written + is_taken;
        end else if (got & CAN_READ || chance(4)) begin
          transfer(0, port + below(STATUS), 0, 1);
          if (is_taken && !skips) check((got & masks[taken]) === responses[taken], "a response is the tester's");
          if (is_taken && skips && taken > 2 && taken < reads - 1) check(got === level, "no capture takes place");
          taken = taken + is_taken;
        end
      end
      expect_status(port, CAN_WRITE);
    end
  endtask

  wire [15:0] orders = {dut.dsp_seq_hold, dut.dsp_seq_select, dut.dsp_seq_shift, dut.dsp_seq_capture,
                        dut.timer_seq_hold, dut.timer_seq_select, dut.timer_seq_shift, dut.timer_seq_capture};
  always @(orders) check(!wrck || !wrstn, "a wrapper's orders change only while wrck is low");

  initial #400_000 check(0, "every transfer ends");

  initial begin
    #1 {wrstn, test_bus_resetn} = 2'b11;
    #1 {wrstn, test_bus_resetn} = 2'b00;
    repeat (4) @(negedge wrck);
    {wrstn, test_bus_resetn} = 2'b11;
    repeat (4) @(posedge clock);

    // Each port's address, with each of its upper bits wrong.
    for (place = 22; place < 64; place = place + 1) begin
      port = (BASE + PORT * place[0]) ^ 1 << place / 2;
      transfer(1, port, 0, 1);
      check(!is_taken, "no port answers a write to another address");
      transfer(0, port + STATUS, 0, 1);
      check(!is_taken && got === 0, "no port answers a read of another address");
    end

    for (port = BASE; port < BASE + 2 * PORT; port = port + PORT) begin
      repeat (3) transfer(1, port, 0, 0);
      check(!is_taken, "a part of a word is refused");
      transfer(0, port, 0, 1);
      check(!is_taken, "an idle port has nothing to read");
      expect_status(port, CAN_WRITE);
      for (place = 2; place < 8; place = place + 1) begin
        transfer(1, port, 1 << place | below(4), 1);
        expect_status(port, CAN_WRITE | REFUSED);
      end
      for (index = 0; index < 2; index = index + 1) begin
        if (load(port == BASE ? "dsp" : "timer", index == 0 ? "scan" : "more")) begin
          run_test(0, 0);
          run_test(1, 0);
          // The timer's loads are shorter than its unloads, and are filled up with zeros.
          if (port == BASE) run_test(1, 255);
        end else begin
          check(index > 0, "packets.txt has the test");
          transfer(1, port, 2 * index, 1);
          expect_status(port, CAN_WRITE | REFUSED);
        end
      end
    end

    // A reset ends a test, and refuses data while it lasts.
    for (port = BASE; port < BASE + 2 * PORT; port = port + PORT) begin
      transfer(1, port, 0, 1);
      expect_status(port, CAN_WRITE | BUSY);
      @(negedge wrck) wrstn = 0;
      expect_status(port, 0);
      @(negedge wrck) wrstn = 1;
      expect_status(port, CAN_WRITE);
    end

    // While the schedule runs, this master is not heard, and waits.
    @(negedge wrck) test_run = 1;
    repeat (2) @(negedge wrck);
    repeat (40) begin
      babble;
      tam_in = $random;
      @(negedge wrck) #1 check(answers === 0, "the master waits for the schedule");
    end
    finish;
  end
endmodule
