// Two memory macros for the tests.

// With the pins and the timing of an OpenRAM macro: inputs are taken at the rising edge, the array is
// accessed at the falling one, and the outputs are unknown from just after a rising edge until then.
// It has 24 words of 11 bits in rows of four, a spare row and a spare column.
module open_sram #(parameter STUCK_WORD = -1, parameter T_HOLD = 1, parameter DELAY = 3) (
`ifdef USE_POWER_PINS
  vccd1, vssd1,
`endif
  clk0, csb0, web0, wmask0, spare_wen0, addr0, din0, dout0, clk1, csb1, addr1, dout1
);
  parameter NUM_WMASKS = 2;
  parameter DATA_WIDTH = 12;
  parameter ADDR_WIDTH = 6;

  input clk0, csb0, web0, spare_wen0, clk1, csb1;
  input [NUM_WMASKS-1:0] wmask0;
  input [ADDR_WIDTH-1:0] addr0, addr1;
  input [DATA_WIDTH-1:0] din0;
  output reg [DATA_WIDTH-1:0] dout0, dout1;

  reg [DATA_WIDTH-1:0] mem [0:27];
  reg [DATA_WIDTH-1:0] data, bits;
  reg [ADDR_WIDTH-1:0] at0, at1;
  reg reads0, writes0, reads1;

  always @(posedge clk0 or negedge clk0) begin
    if (clk0) begin
      {reads0, writes0, at0, data} = {!csb0 && web0, !csb0 && !web0, addr0, din0};
      bits = {spare_wen0, {3{wmask0[1]}}, {8{wmask0[0]}}};
      dout0 <= #(T_HOLD) {DATA_WIDTH{1'bx}};
    end else begin
      if (writes0) mem[at0] = ((mem[at0] & ~bits) | (data & bits)) | (at0 == STUCK_WORD ? 12'h090 : 0);
      if (reads0) dout0 <= #(DELAY) mem[at0];
    end
  end

  always @(posedge clk1 or negedge clk1) begin
    if (clk1) {reads1, at1} = {!csb1, addr1};
    if (clk1) dout1 <= #(T_HOLD) {DATA_WIDTH{1'bx}};
    else if (reads1) dout1 <= #(DELAY) mem[at1];
  end
endmodule

// With other names and levels, no select, a mask for each bit, two cycles to read, and a pin of its own.
module vendor_ram (
  input  wire       CK,
  input  wire       WE,
  input  wire [3:0] BWEN,
  input  wire [2:0] A,
  input  wire [3:0] D,
  input  wire [1:0] MARGIN,
  output reg  [3:0] Q
);
  reg [3:0] cells [0:4];
  reg [3:0] sensed;

  always @(posedge CK) begin
    if (WE) cells[A] <= (cells[A] & BWEN) | (D & ~BWEN);
    sensed <= MARGIN == 2'b10 ? cells[A] : 4'd0;
    Q      <= sensed;
  end
endmodule
