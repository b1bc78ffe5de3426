// Four chains on two clocks and both edges. Each clock reaches its flip-flops after its own delay,
// in the units of the bench, whose wrck is high for half of its cycle.
module clocks #(
  parameter integer DELAY_A = 0,
  parameter integer DELAY_B = 0,
  // The manual leaves the hold time of a falling-edge chain's scan enable to timing closure.
  parameter integer DELAY_ENABLE = 0
) (
  input  wire       clk_a,
  input  wire       clk_b,
  input  wire       shift_n,
  input  wire [3:0] si,
  output wire [3:0] so,
  input  wire [2:0] d,
  output wire [2:0] q
);
  wire late_a, late_b, late_shift_n;
  assign #DELAY_A late_a = clk_a;
  assign #DELAY_B late_b = clk_b;
  assign #DELAY_ENABLE late_shift_n = shift_n;

  reg [2:0] rise_a, rise_b, fall_a, fall_b;
  always @(posedge late_a) rise_a <= shift_n ? d : {rise_a[1:0], si[0]};
  always @(posedge late_b) rise_b <= shift_n ? rise_a : {rise_b[1:0], si[1]};
  always @(negedge late_a) fall_a <= late_shift_n ? rise_b : {fall_a[1:0], si[2]};
  always @(negedge late_b) fall_b <= late_shift_n ? fall_a : {fall_b[1:0], si[3]};

  assign so = {fall_b[2], fall_a[2], rise_b[2], rise_a[2]};
  assign q  = fall_b;
endmodule
