// Checks the wrapper of probe.yaml against docs/wrapper.md, from its ports alone and with the
// sequencer's inputs tied low. Prints PASS, or FAIL with the first rule that is broken.
//
// Bit 0 of a register is the nearest to the scan input, so its top bit is shifted first.
module serial_port_bench;

  localparam [3:0] WS_BYPASS = 0, WS_EXTEST = 1, WS_INTEST_RING = 2, WS_INTEST_SCAN = 3, WS_SAFE = 4,
                   WP_EXTEST = 5, WP_INTEST = 6, WS_PRELOAD = 7, WS_CLAMP = 8;
  localparam [1:0] SAFE_IN = 2, SAFE_OUT = 1;
  localparam       WBR = 17, CHAINS = 7, SERIAL = 1'b0, PARALLEL = 1'b1;

  reg wrck = 0, wrstn = 1, select_wir = 0, capture_wr = 0, shift_wr = 0, update_wr = 0, wsi = 0;
  reg wpi = 0, clk = 0, rst_n = 1, bare_in = 0;
  wire wso, wpo, wp_selected;

  // Inputs are {pad_i, held, safe, plain}, and outputs {pad_oe, held, safe, plain, pad_o}.
  // So the WBR is {outputs[9:2], the pad's cells, inputs[6:0]}.
  reg  [8:0] inputs = 0;
  wire [9:0] outputs;
  wire [8:0] core_inputs;
  wire [6:0] state;
  wire       core_bare_in, core_clk, core_rst_n, core_test_mode, core_se;

  chip_probe_wrapper dut (
    .wrck(wrck), .wrstn(wrstn), .select_wir(select_wir), .capture_wr(capture_wr),
    .shift_wr(shift_wr), .update_wr(update_wr), .wsi(wsi), .wso(wso),
    .wpi(wpi), .wpo(wpo), .wp_selected(wp_selected),
    .seq_hold(1'b0), .seq_select(1'b0), .seq_shift(1'b0), .seq_capture(1'b0), .seq_update(1'b0),
    .clk(clk), .rst_n(rst_n), .bare_in(bare_in), .state(state),
    .plain_in(inputs[2:0]), .safe_in(inputs[4:3]), .held_in(inputs[6:5]), .pad_i(inputs[8:7]),
    .pad_o(outputs[1:0]), .plain_out(outputs[4:2]), .safe_out(outputs[6:5]),
    .held_out(outputs[8:7]), .pad_oe(outputs[9]),
    .seen({core_bare_in, core_clk, core_rst_n, core_test_mode, core_se, core_inputs})
  );

  // The logic of probe.v.
  function [6:0] next_state(input [6:0] now, input [8:0] in);
    next_state = {now[0], now[6:1]} + in[6:0] + {in[8:7], 5'd0};
  endfunction

  function [9:0] response(input [6:0] now, input [8:0] in);
    response = {now[2:0], now} ^ {in[6:0], in[6:4]};
  endfunction

  // What INTEST captures into a WBR that holds `cells`.
  function [16:0] captured(input [6:0] now, input [16:0] cells);
    reg [9:0] out;
    begin
      out = response(now, cells[8:0]);
      captured = {cells[16], out[8:2], out[9] ? out[1:0] : cells[8:7], cells[6:0]};
    end
  endfunction

  reg [3:0] opcode = WS_BYPASS;
  reg       failed = 0;

  task check(input holds, input [8*64-1:0] rule);
    if (holds !== 1'b1 && !failed) begin
      failed = 1;
      $display("FAIL: %0s (opcode %0d, time %0t)", rule, opcode, $time);
      $finish;
    end
  endtask

  wire taken_over = opcode >= WS_EXTEST && opcode <= WS_CLAMP && opcode != WS_PRELOAD;
  wire intest     = opcode == WS_INTEST_RING || opcode == WS_INTEST_SCAN || opcode == WP_INTEST;
  wire scans      = opcode == WS_INTEST_SCAN || opcode == WP_INTEST;
  wire extest     = opcode == WS_EXTEST || opcode == WP_EXTEST;
  wire parallel   = opcode == WP_EXTEST || opcode == WP_INTEST;

  integer pulses = 0;
  time    fell = 0;
  always @(posedge core_clk) pulses = pulses + 1;
  always @(wso) if (wrstn && $time > 0) check($time == fell, "wso changes on the falling edge");

  // The rules that hold at every moment.
  task check_mode;
    begin
      check(core_bare_in === bare_in, "an unwrapped port passes through");
      check(wp_selected === parallel, "wp_selected marks the WP instructions");
      check(core_test_mode === taken_over, "test_mode marks a takeover");
      check(core_se === (scans && shift_wr && !select_wir), "scan enable marks a shift");
      if (taken_over) begin
        check(core_rst_n, "a takeover ends the reset");
        if (intest || opcode == WS_SAFE) begin
          check(outputs[6:5] === SAFE_OUT, "an output is safe");
          check(!outputs[9], "the pads are off");
        end
        if (!intest) check(core_inputs[4:3] === SAFE_IN, "a stopped core's input is safe");
        if (intest) check(outputs[4:2] === (response(state, core_inputs) >> 2 & 7), "outputs pass");
        if (extest && shift_wr && !select_wir) check(!outputs[9], "the pads are off in a shift");
      end else begin
        check({core_clk, core_rst_n, core_inputs} === {clk, rst_n, inputs}, "transparent inputs");
        check(outputs === response(state, inputs), "transparent outputs");
      end
    end
  endtask

  // One cycle of wrck. The inputs are right only around its rising edge, and the functional clock
  // and reset keep moving.
  reg       serial_out, parallel_out, bypassed = 1'bx;
  reg [3:0] loading = WS_BYPASS;
  reg [1:0] held_in, held_out;
  integer   earlier;

  task cycle(input select, input capture, input shift, input update, input serial, input wire_in);
    begin
      {select_wir, capture_wr, shift_wr, update_wr} = {select, capture, shift, update};
      {wsi, wpi, bare_in} = {serial, wire_in, !bare_in};
      earlier = pulses;
      if (taken_over) rst_n = $random;
      #1 clk = 1;
      #1 check_mode;
      clk = 0;
      #1 {serial_out, parallel_out} = {wso, wpo};
      if (!parallel && bypassed !== 1'bx) check(wpo === bypassed, "the parallel bypass is one bit");
      if (shift && !select) bypassed = wpi;
      {held_in, held_out} = {core_inputs[6:5], outputs[8:7]};
      wrck = 1;
      #1 {capture_wr, shift_wr, update_wr, wsi, wpi} = $random;
      #1 check_mode;
      if (taken_over) begin
        check({core_inputs[6:5], outputs[8:7]} === {held_in, held_out}, "still on the rising edge");
        check(pulses - earlier == (!select && (intest && capture || scans && shift)),
              "the core is clocked only to shift or capture");
      end
      #1 fell = $time;
      wrck = 0;
      if (taken_over && !update) begin
        #1 check({core_inputs[6:5], outputs[8:7]} === {held_in, held_out}, "still until an update");
      end
      if (select && update) opcode = loading;
      #1 {capture_wr, shift_wr, update_wr} = 0;
      rst_n = 1;
      #1 check_mode;
    end
  endtask

  task idle;    cycle(0, 0, 0, 0, $random, $random); endtask
  task capture; cycle(0, 1, 0, 0, $random, $random); endtask
  task update;  cycle(0, 0, 0, 1, $random, $random); endtask

  // Captures and shifts the WIR, with pauses.
  task shift_wir(input [3:0] code);
    integer n;
    begin
      cycle(1, 1, 0, 0, $random, $random);
      for (n = 0; n < 4; n = n + 1) begin
        cycle(1, 0, 1, 0, code[n], $random);
        check(serial_out === (n == 0), "the WIR captures 0001");
        if ($random & 1) cycle(1, 0, 0, 0, $random, $random);
      end
      loading = code > WS_CLAMP ? WS_BYPASS : code;
    end
  endtask

  task load(input [3:0] code);
    begin
      shift_wir(code);
      cycle(1, 0, 0, 1, $random, $random);
      idle;
    end
  endtask

  // Exchanges `length` bits with the selected register. Pauses and scans of the WIR come between.
  reg [31:0] out;

  task scan(input port, input integer length, input [31:0] in);
    integer n;
    begin
      out = 0;
      for (n = length - 1; n >= 0; n = n - 1) begin
        if (port == PARALLEL) cycle(0, 0, 1, 0, $random, in[n]);
        else cycle(0, 0, 1, 0, in[n], $random);
        out[n] = port == PARALLEL ? parallel_out : serial_out;
        case ($random & 15)
          0, 1: idle;
          2: begin shift_wir($random); idle; end
        endcase
      end
    end
  endtask

  task check_length(input port, input integer length);
    reg [31:0] sent;
    begin
      sent = $random & ((1 << length) - 1);
      scan(port, length, sent);
      scan(port, length, ~sent);
      check(out === sent, "the register has its length");
    end
  endtask

  task check_bypass;
    begin
      check_length(SERIAL, 1);
      scan(SERIAL, 1, 1);
      capture;
      check(wso === 1'b0, "WBY captures 0");
    end
  endtask

  reg [16:0] cells, expected;
  reg [6:0]  chains;
  reg [9:0]  driven;

  task check_extest(input port);
    begin
      check_length(port, WBR);
      scan(port, WBR, cells);
      update;
      check(outputs === {cells[16:9], cells[8:7]}, "EXTEST drives the outputs");
      inputs = $random;
      capture;
      scan(port, WBR, 0);
      check(out === {cells[16:9], inputs}, "EXTEST captures the inputs");
    end
  endtask

  task check_intest;
    begin
      update;
      inputs = $random;
      #1 check(core_inputs === cells[8:0], "INTEST drives the core");
      check(state === chains, "the chains are loaded");
      capture;
      expected = captured(chains, cells);
      chains = next_state(chains, cells[8:0]);
      check(state === chains, "INTEST clocks the core's logic");
    end
  endtask

  task reset;
    begin
      {wrstn, opcode, bypassed} = {1'b0, WS_BYPASS, 1'bx};
      #1 check_mode;
      #1 wrstn = 1;
    end
  endtask

  integer round;

  initial begin
    #1 rst_n = 0;
    reset;
    rst_n = 1;
    load(WS_CLAMP);
    check(outputs[9:7] === 0 && core_inputs[6:5] === 0, "update stages reset to 0");

    for (round = 0; round < 16; round = round + 1) begin
      // Every opcode: what is no instruction is WS_BYPASS, and so is what a reset leaves.
      load(round);
      if (!taken_over && opcode != WS_PRELOAD) check_bypass;
      shift_wir(WS_EXTEST);
      reset;
      idle;
      check_bypass;

      cells = $random;
      load(WS_EXTEST);
      check_extest(SERIAL);

      cells = $random;
      load(WP_EXTEST);
      check_bypass;
      check_extest(PARALLEL);

      {cells, chains} = $random;
      load(WS_INTEST_SCAN);
      check_length(SERIAL, CHAINS + WBR);
      scan(SERIAL, CHAINS + WBR, {cells, chains});
      check_intest;
      scan(SERIAL, CHAINS + WBR, {cells, chains});
      check(out === {expected, chains}, "WS_INTEST_SCAN unloads the response");

      cells = $random;
      load(WS_INTEST_RING);
      check_length(SERIAL, WBR);
      scan(SERIAL, WBR, cells);
      check_intest;
      scan(SERIAL, WBR, 0);
      check(out === expected, "WS_INTEST_RING unloads the response");

      // A wrapper chain has the core's chains in its middle, and no enable cell.
      {cells, chains} = $random;
      load(WP_INTEST);
      check_bypass;
      check_length(PARALLEL, CHAINS + WBR - 1);
      scan(PARALLEL, CHAINS + WBR - 1, {cells[15:9], chains, cells[8:0]});
      check_intest;
      scan(PARALLEL, CHAINS + WBR - 1, 0);
      check(out === {expected[15:9], chains, expected[8:0]}, "WP_INTEST unloads the response");

      cells = $random;
      load(WS_PRELOAD);
      check_length(SERIAL, WBR);
      // A cycle pulses clk before wrck, so only a reset keeps the outputs known.
      rst_n = 0;
      #1 driven = outputs;
      capture;
      scan(SERIAL, WBR, cells);
      check(out[15:0] === {driven[8:2], inputs}, "WS_PRELOAD captures both sides");
      update;

      load(WS_CLAMP);
      check_bypass;
      update;
      check(outputs === {cells[16:9], cells[8:7]}, "WS_CLAMP drives what was loaded");
      check(core_inputs[6:5] === cells[6:5], "WS_PRELOAD updates the inputs");

      load(WS_SAFE);
      check_bypass;
      check({outputs[8:7], outputs[4:2]} === {cells[15:14], cells[11:9]}, "WS_SAFE holds outputs");
      check(core_inputs[2:0] === cells[2:0], "WS_SAFE holds inputs");

      load(WS_BYPASS);
      check_bypass;
      load(WS_EXTEST);
      scan(SERIAL, WBR, 0);
      check(out === cells, "the WBR holds while it is not selected");
    end
    if (!failed) $display("PASS");
    $finish;
  end

endmodule
