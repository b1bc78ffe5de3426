// Sends a replaced row to its spare. The spares follow the array's own rows.
module {{ name }} #(
  parameter integer          SPARES      = 1,
  parameter integer          ROW_BITS    = 1,
  parameter integer          MACRO_BITS  = 2,
  parameter [MACRO_BITS-1:0] FIRST_SPARE = 2
) (
  // For each spare, the row that it replaces and above that a 1 if it does.
  input  wire [SPARES*(ROW_BITS+1)-1:0] repair,
  input  wire [ROW_BITS-1:0]            row,
  output reg  [MACRO_BITS-1:0]          macro_row
);

  integer spare;

  always @(*) begin
    macro_row               = {MACRO_BITS{1'b0}};
    macro_row[ROW_BITS-1:0] = row;
    for (spare = 0; spare < SPARES; spare = spare + 1) begin
      if (repair[spare*(ROW_BITS+1) +: ROW_BITS+1] == {1'b1, row}) begin
        macro_row = FIRST_SPARE + spare[MACRO_BITS-1:0];
      end
    end
  end

endmodule
