// Converts between the pins and a bus that takes RATIO steps in a tester cycle. The lowest WIRES pins
// belong to its first step. Each way takes one tester cycle.
module {{ name }} #(
  parameter integer WIRES = 1,
  parameter integer RATIO = 2
) (
  input  wire                   clk,
  input  wire                   step,       // The bus takes a step.
  input  wire                   last_step,  // The tester's cycle ends with it.
  input  wire [RATIO*WIRES-1:0] pins_in,
  output wire [WIRES-1:0]       stimuli,
  input  wire [WIRES-1:0]       responses,
  output reg  [RATIO*WIRES-1:0] pins_out
);

  reg  [RATIO*WIRES-1:0]     stimuli_q;
  reg  [(RATIO-1)*WIRES-1:0] earlier_q;
  wire [RATIO*WIRES-1:0]     collected = {responses, earlier_q};

  assign stimuli = stimuli_q[WIRES-1:0];

  always @(posedge clk) begin
    if (last_step) begin
      stimuli_q <= pins_in;
      pins_out  <= collected;
    end else if (step) begin
      stimuli_q <= stimuli_q >> WIRES;
      earlier_q <= collected[RATIO*WIRES-1:WIRES];
    end
  end

endmodule
