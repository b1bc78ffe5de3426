// A queue of two words between unrelated clocks. Its pointers count in Gray code, and each reaches the
// other side through synchronisers outside this block. A word lies still for as long as its reader can
// see it. Both clocks must pulse twice during a reset, to clear the synchronisers.
module {{ name }} #(
  parameter integer WIDTH = 8
) (
  input  wire             wrstn,

  input  wire             in_clk,
  input  wire             in_valid,
  output wire             in_ready,
  input  wire [WIDTH-1:0] in,
  output reg  [1:0]       written,
  input  wire [1:0]       taken_seen,    // taken, synchronised to in_clk.

  input  wire             out_clk,
  output wire             out_valid,
  input  wire             out_ready,
  output wire [WIDTH-1:0] out,
  output reg  [1:0]       taken,
  input  wire [1:0]       written_seen   // written, synchronised to out_clk.
);

  reg [WIDTH-1:0] even_q;
  reg [WIDTH-1:0] odd_q;

  assign in_ready  = written != ~taken_seen;
  assign out_valid = taken != written_seen;
  assign out       = ^taken ? odd_q : even_q;

  wire push = in_valid && in_ready;

  always @(posedge in_clk) begin
    if (push && !(^written)) even_q <= in;
    if (push && ^written) odd_q <= in;
  end

  always @(posedge in_clk or negedge wrstn) begin
    if (!wrstn) begin
      written <= 2'b00;
    end else if (push) begin
      written <= {written[0], !written[1]};
    end
  end

  always @(posedge out_clk or negedge wrstn) begin
    if (!wrstn) begin
      taken <= 2'b00;
    end else if (out_valid && out_ready) begin
      taken <= {taken[0], !taken[1]};
    end
  end

endmodule
