// Holds which rows and columns of an array are replaced.
//
// It must outlast the test, so wrstn leaves it alone and it has a reset of its own. Bit 0 comes out
// first, and what is shifted in again in the order in which it came out restores the repair.
module {{ name }} #(
  parameter integer BITS = 2
) (
  input  wire            clk,
  input  wire            rst_n,
  input  wire            shift,
  input  wire            scan_in,
  input  wire            load,
  input  wire [BITS-1:0] value,
  output reg  [BITS-1:0] repair
);

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      repair <= {BITS{1'b0}};
    end else if (shift) begin
      repair <= {scan_in, repair[BITS-1:1]};
    end else if (load) begin
      repair <= value;
    end
  end

endmodule
