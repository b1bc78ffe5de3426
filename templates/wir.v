// IEEE 1500 wrapper instruction register (WIR). Opcodes are shifted in least significant bit first.
//
// All inputs are sampled on the rising edge of wrck; the instruction changes on the falling edge that
// follows. Shift goes before capture, which loads {0, self_test_passed, 0, 1}. A low wrstn selects
// WS_BYPASS with no clock, and so does an update with an opcode that is not IMPLEMENTED.
module {{ name }} #(
  // Bit n is set if opcode n is an instruction of this wrapper.
  parameter [15:0] IMPLEMENTED = 16'h0001,
  // Bit n is set if opcode n takes the core out of functional mode.
  parameter [15:0] TAKES_OVER  = 16'h0000
) (
  input  wire       wrck,
  input  wire       wrstn,
  input  wire       wsi,
  input  wire       select_wir,
  input  wire       capture_wr,
  input  wire       shift_wr,
  input  wire       update_wr,
  input  wire       self_test_passed,
  output wire       scan_out,
  output reg  [3:0] instruction,
  output wire       test_mode
);

  localparam [3:0] WS_BYPASS = {{ Instruction::WsBypass.literal() }};

  reg [3:0] shift_q;
  reg       update_q;
  // A flip-flop of its own, since a glitch of a decoder would reach the core's clocks.
  reg       test_mode_q;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      shift_q  <= WS_BYPASS;
      update_q <= 1'b0;
    end else begin
      update_q <= select_wir && update_wr;
      if (select_wir && shift_wr) begin
        shift_q <= {wsi, shift_q[3:1]};
      end else if (select_wir && capture_wr) begin
        shift_q <= {1'b0, self_test_passed, 2'b01};
      end
    end
  end

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      instruction <= WS_BYPASS;
      test_mode_q <= 1'b0;
    end else if (update_q) begin
      instruction <= IMPLEMENTED[shift_q] ? shift_q : WS_BYPASS;
      test_mode_q <= TAKES_OVER[shift_q];
    end
  end

  assign scan_out = shift_q[0];

  // A wrstn that is tied low has no edge, so a simulator never resets the flip-flop.
  assign test_mode = test_mode_q && wrstn;

endmodule
