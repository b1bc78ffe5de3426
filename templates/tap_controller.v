// IEEE 1149.1 TAP controller, with the instruction, IDCODE and bypass registers.
//
// tms and tdi are sampled on the rising edge of tck. All outputs but wrck_enable and update_next
// change on the falling edge, as the wrappers expect of a tester. The instruction register captures
// {0, test_done, 0, 1}, and an opcode that the chip does not have is BYPASS.
module {{ name }} #(
  parameter [31:0] IDENTITY      = 32'h00000001,
  parameter [0:0]  BOUNDARY_SCAN = 1'b0
) (
  input  wire tck,
  input  wire trst_n,
  input  wire tms,
  input  wire tdi,
  output reg  tdo,
  output reg  tdo_oe,

  // Low in Test-Logic-Reset.
  output wire wrstn,
  output wire wrck_enable,
  output wire select_wir,
  output wire test_run,
  input  wire test_done,

  // To the data registers outside.
  output reg  capture_dr,
  output reg  shift_dr,
  output reg  update_dr,
  output wire update_next,
  output wire select_segments,
  output wire select_tam,
  output wire select_pins,
  output wire extest,

  // From them.
  input  wire segments_so,
  input  wire tam_so,
  input  wire tam_step,
  input  wire pins_so
);
{% for instruction in TapInstruction::ALL %}
  localparam [3:0] {{ "{:6}"|format(instruction.name()) }} = 4'd{{ instruction.opcode() }};
{%- endfor %}

  localparam [3:0] TEST_LOGIC_RESET = 4'hf;
  localparam [3:0] RUN_TEST_IDLE    = 4'hc;
  localparam [3:0] SELECT_DR        = 4'h7;
  localparam [3:0] CAPTURE_DR       = 4'h6;
  localparam [3:0] SHIFT_DR         = 4'h2;
  localparam [3:0] EXIT1_DR         = 4'h1;
  localparam [3:0] PAUSE_DR         = 4'h3;
  localparam [3:0] EXIT2_DR         = 4'h0;
  localparam [3:0] UPDATE_DR        = 4'h5;
  localparam [3:0] SELECT_IR        = 4'h4;
  localparam [3:0] CAPTURE_IR       = 4'he;
  localparam [3:0] SHIFT_IR         = 4'ha;
  localparam [3:0] EXIT1_IR         = 4'h9;
  localparam [3:0] PAUSE_IR         = 4'hb;
  localparam [3:0] EXIT2_IR         = 4'h8;
  localparam [3:0] UPDATE_IR        = 4'hd;

  reg [3:0] state_d;
  reg [3:0] state_q;

  always @* begin
    case (state_q)
      TEST_LOGIC_RESET: state_d = tms ? TEST_LOGIC_RESET : RUN_TEST_IDLE;
      RUN_TEST_IDLE:    state_d = tms ? SELECT_DR : RUN_TEST_IDLE;
      SELECT_DR:        state_d = tms ? SELECT_IR : CAPTURE_DR;
      CAPTURE_DR:       state_d = tms ? EXIT1_DR : SHIFT_DR;
      SHIFT_DR:         state_d = tms ? EXIT1_DR : SHIFT_DR;
      EXIT1_DR:         state_d = tms ? UPDATE_DR : PAUSE_DR;
      PAUSE_DR:         state_d = tms ? EXIT2_DR : PAUSE_DR;
      EXIT2_DR:         state_d = tms ? UPDATE_DR : SHIFT_DR;
      UPDATE_DR:        state_d = tms ? SELECT_DR : RUN_TEST_IDLE;
      SELECT_IR:        state_d = tms ? TEST_LOGIC_RESET : CAPTURE_IR;
      CAPTURE_IR:       state_d = tms ? EXIT1_IR : SHIFT_IR;
      SHIFT_IR:         state_d = tms ? EXIT1_IR : SHIFT_IR;
      EXIT1_IR:         state_d = tms ? UPDATE_IR : PAUSE_IR;
      PAUSE_IR:         state_d = tms ? EXIT2_IR : PAUSE_IR;
      EXIT2_IR:         state_d = tms ? UPDATE_IR : SHIFT_IR;
      UPDATE_IR:        state_d = tms ? SELECT_DR : RUN_TEST_IDLE;
      default:          state_d = TEST_LOGIC_RESET;
    endcase
  end

  always @(posedge tck or negedge trst_n) begin
    if (!trst_n) begin
      state_q <= TEST_LOGIC_RESET;
    end else begin
      state_q <= state_d;
    end
  end

  reg [3:0]  opcode_q;
  reg [31:0] idcode_q;
  reg        bypass_q;

  always @(posedge tck) begin
    if (state_q == CAPTURE_IR) opcode_q <= {1'b0, test_done, 2'b01};
    if (state_q == SHIFT_IR)   opcode_q <= {tdi, opcode_q[3:1]};
    if (capture_dr) begin
      idcode_q <= IDENTITY;
      bypass_q <= 1'b0;
    end else if (shift_dr) begin
      idcode_q <= {tdi, idcode_q[31:1]};
      bypass_q <= tdi;
    end
  end

  reg [3:0] instruction_q;
  // Flip-flops of their own, since a glitch of a decoder would reach the pins and the resets.
  reg       extest_q;
  reg       active_q;

  assign select_wir      = instruction_q == WIR;
  assign select_segments = instruction_q == WIR || instruction_q == WDR;
  assign select_tam      = instruction_q == TAM;
  assign select_pins     = BOUNDARY_SCAN && (instruction_q == SAMPLE || instruction_q == EXTEST);
  assign test_run        = instruction_q == RUN || instruction_q == TAM;

  // For an update stage that loads on the edge on which update_dr rises.
  assign update_next = state_q == UPDATE_DR;

  // Under TAM, wrck pulses once to start the schedule, and then once for each word.
  assign wrck_enable = !select_tam || tam_step || state_q == UPDATE_IR;

  // A trst_n that is tied low has no edge, so a simulator never resets the flip-flops.
  assign wrstn  = active_q && trst_n;
  assign extest = extest_q && trst_n;

  reg data_so;

  always @* begin
    case (instruction_q)
      IDCODE:         data_so = idcode_q[0];
      SAMPLE, EXTEST: data_so = BOUNDARY_SCAN ? pins_so : bypass_q;
      WIR, WDR:       data_so = segments_so;
      TAM:            data_so = tam_so;
      RUN, BYPASS:    data_so = bypass_q;
      default:        data_so = bypass_q;
    endcase
  end

  always @(negedge tck or negedge trst_n) begin
    if (!trst_n) begin
      instruction_q <= IDCODE;
      extest_q      <= 1'b0;
      active_q      <= 1'b0;
      capture_dr    <= 1'b0;
      shift_dr      <= 1'b0;
      update_dr     <= 1'b0;
      tdo           <= 1'b0;
      tdo_oe        <= 1'b0;
    end else begin
      if (state_q == TEST_LOGIC_RESET) begin
        instruction_q <= IDCODE;
        extest_q      <= 1'b0;
      end else if (state_q == UPDATE_IR) begin
        instruction_q <= opcode_q;
        extest_q      <= BOUNDARY_SCAN && opcode_q == EXTEST;
      end
      active_q   <= state_q != TEST_LOGIC_RESET;
      capture_dr <= state_q == CAPTURE_DR;
      shift_dr   <= state_q == SHIFT_DR;
      update_dr  <= state_q == UPDATE_DR;
      tdo        <= state_q == SHIFT_IR ? opcode_q[0] : state_q == SHIFT_DR && data_so;
      tdo_oe     <= state_q == SHIFT_IR || state_q == SHIFT_DR;
    end
  end

endmodule
