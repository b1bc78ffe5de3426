// Control of one IEEE 1500 wrapper: decodes the instruction, and holds the bypass bit (WBY) and WSO.
//
// While seq_hold is high the sequencer's side-band inputs rule and the instruction is set aside: the
// core is either under one of its tests or idle, which is as under WS_SAFE. The side-band inputs
// change on the falling edge of wrck, and all are low while seq_hold is low.
module {{ name }} (
  input  wire       wrck,
  input  wire       wrstn,
  output reg        wso,
  input  wire       select_wir,
  input  wire       capture_wr,
  input  wire       shift_wr,
  input  wire       update_wr,

  // From the WIR.
  input  wire [3:0] instruction,
  input  wire       test_mode,

  // The ends of the serial registers.
  input  wire       wir_so,
  input  wire       wbr_so,
  input  wire       bist_so,
  input  wire       signature_so,
  input  wire       wby_si,          // wsi, but for a core with no WBR: its chains end here.
  output reg        wby_so,

  // From the sequencer.
  input  wire       seq_hold,
  input  wire       seq_test,        // One of the core's tests runs.
  input  wire       seq_self_test,   // A self-test wants a clock.
  input  wire       seq_shift,
  input  wire       seq_capture,
  input  wire       seq_update,
  input  wire       seq_bypass,      // The parallel bypass takes a step.
  input  wire       seq_lend,        // The cells serve another core's test.
  input  wire       lend_shift,
  input  wire       lend_capture,

  // Which scan paths are formed.
  output wire       serial_scan,
  output wire       parallel_extest,
  output wire       parallel_intest,
  output wire       two_pattern,
  output wire       load_producer,
  output wire       unload_consumer,
  output wire       load_unload,
  input  wire       chains_in_path,  // The core's scan chains are part of them.

  // To the boundary cells.
  output wire       cell_clock_enable,
  output wire       shift,
  output wire       drive_inputs,
  output wire       drive_outputs,
  output wire       drive_pads,
  output wire       guard_inputs,
  output wire       guard_outputs,
  output wire       update_inputs,
  output wire       update_outputs,

  // To the core.
  output wire       take_over,
  output wire       capture,
  output wire       core_clock_enable,
  output wire       scan_enable,
  output wire       self_test,       // WS_SELF_TEST: a capture is a step, and a shift moves the signature.
  output wire       self_test_step,
  output wire       signature_shift,

  // To the other registers.
  output wire       bypass_shift,
  output wire       bist_shift
);
{% for instruction in Instruction::decoded() %}
  localparam [3:0] {{ "{:18}"|format(instruction.name()) }} = {{ instruction.literal() }};
{%- endfor %}

  // Modes that leave functional mode also need test_mode, so no passing opcode can disturb it.
  wire in_force = !seq_hold;
  wire testing  = in_force && test_mode;

  wire serial_extest = testing && instruction == WS_EXTEST;
  wire serial_ring   = testing && instruction == WS_INTEST_RING;
  wire clamp         = testing && instruction == WS_CLAMP;
  wire safe          = testing && instruction == WS_SAFE;
  wire preload       = in_force && instruction == WS_PRELOAD;
  wire bist          = in_force && instruction == WS_BIST;

  assign self_test       = testing && instruction == WS_SELF_TEST;
  assign serial_scan     = testing && instruction == WS_INTEST_SCAN;
  assign parallel_extest = testing && instruction == WP_EXTEST;
  assign two_pattern     = testing && instruction == WP_TWO_PATTERN;
  assign parallel_intest = (testing && instruction == WP_INTEST) || two_pattern;
  assign load_producer   = testing && instruction == WP_LOAD_PRODUCER;
  assign unload_consumer = testing && instruction == WP_UNLOAD_CONSUMER;
  assign load_unload     = testing && instruction == WP_LOAD_UNLOAD;

  wire extest        = serial_extest || parallel_extest;
  wire tester_intest = serial_ring || serial_scan || parallel_intest;
  wire intest        = tester_intest || self_test || seq_test;
  wire tester_lends  = load_producer || unload_consumer || load_unload;
  wire idle          = safe || tester_lends || (seq_hold && !seq_test);

  reg wir_selected_q;
  reg update_q;
  // The enable cells ripple while shifting, so the pads stay off until the update.
  reg pads_ready_q;

  wire wbr_selected = extest || tester_intest || tester_lends || preload;
  wire wbr_serial   = serial_extest || serial_ring || serial_scan || preload;

  wire data_shift   = !select_wir && shift_wr;
  wire data_capture = !select_wir && capture_wr;
  wire data_update  = !select_wir && update_wr;

  assign shift             = (wbr_selected && data_shift) || seq_shift || lend_shift;
  assign cell_clock_enable = shift || (wbr_selected && data_capture) || seq_capture || lend_capture;

  // A wrapper that lends its cells is idle, but its input cells observe.
  assign drive_inputs  = (intest || idle || clamp) && !tester_lends && !seq_lend;
  assign drive_outputs = extest || idle || clamp;
  assign guard_inputs  = extest || idle || clamp;
  assign guard_outputs = intest || idle;
  assign drive_pads    = (extest || clamp) && pads_ready_q && !shift;

  assign take_over         = seq_hold || test_mode;
  assign capture           = (tester_intest && data_capture && !data_shift) || seq_capture;
  assign scan_enable       = chains_in_path && shift;
  assign core_clock_enable = scan_enable || capture || self_test_step || seq_self_test;
  assign self_test_step    = self_test && data_capture && !data_shift;
  assign signature_shift   = self_test && data_shift;

  assign bypass_shift = data_shift || seq_bypass;
  assign bist_shift   = bist && data_shift;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      wir_selected_q <= 1'b0;
      update_q       <= 1'b0;
      pads_ready_q   <= 1'b0;
      wby_so         <= 1'b0;
    end else begin
      wir_selected_q <= select_wir;
      update_q       <= (wbr_selected && data_update) || seq_update;
      pads_ready_q   <= (wbr_selected && data_update) || (pads_ready_q && !shift);
      if (data_shift) begin
        wby_so <= wby_si;
      end else if (data_capture) begin
        wby_so <= 1'b0;
      end
    end
  end

  assign update_inputs  = update_q && (intest || preload);
  assign update_outputs = update_q && (extest || preload);

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      wso <= 1'b0;
    end else begin
      wso <= wir_selected_q ? wir_so :
             wbr_serial     ? wbr_so :
             bist           ? bist_so :
             self_test      ? signature_so : wby_so;
    end
  end

endmodule
