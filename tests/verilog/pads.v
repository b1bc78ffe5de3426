// A true inout, and triples with an enable a bit and an enable that is active low.
module pads (
  input  wire       drive,
  input  wire [3:0] data,
  inout  wire [3:0] dq,
  output wire [3:0] read,
  input  wire [0:2] gpio_i,
  output wire [0:2] gpio_o,
  output wire [0:2] gpio_oe,
  input  wire [5:4] sda_in,
  output wire [1:0] sda_out,
  output wire       sda_off
);
  assign dq = drive ? data : 4'bz;
  assign {read, gpio_o, gpio_oe, sda_out, sda_off} = {dq, data[2:0], ~gpio_i, sda_in, drive};
endmodule
