// Writes a replaced bit of the word to its spare column too, and reads it from there. The spares are
// the high bits of the macro's data.
module {{ name }} #(
  parameter integer SPARES      = 1,
  parameter integer WIDTH       = 2,
  parameter integer COLUMN_BITS = 1
) (
  // For each spare, the bit that it replaces and above that a 1 if it does.
  input  wire [SPARES*(COLUMN_BITS+1)-1:0] repair,

  input  wire [WIDTH-1:0]                  write_data,
  input  wire [WIDTH-1:0]                  write_bits,  // Those that the mask lets through.
  output wire [SPARES-1:0]                 spare_data,
  output wire [SPARES-1:0]                 spare_write,

  input  wire [SPARES+WIDTH-1:0]           macro_data,
  output reg  [WIDTH-1:0]                  read_data
);

  // A word for each spare, with a 1 at the bit that it replaces.
  wire [SPARES*WIDTH-1:0] replaced;

  genvar s;

  generate
    for (s = 0; s < SPARES; s = s + 1) begin : spares
      wire [COLUMN_BITS:0] entry = repair[s*(COLUMN_BITS+1) +: COLUMN_BITS+1];
      wire [WIDTH-1:0]     place = { {(WIDTH-1){1'b0}}, entry[COLUMN_BITS] } << entry[COLUMN_BITS-1:0];

      assign replaced[s*WIDTH +: WIDTH] = place;
      assign spare_data[s]              = |(place & write_data);
      assign spare_write[s]             = |(place & write_bits);
    end
  endgenerate

  integer spare;

  always @(*) begin
    read_data = macro_data[WIDTH-1:0];
    for (spare = 0; spare < SPARES; spare = spare + 1) begin
      read_data = (read_data & ~replaced[spare*WIDTH +: WIDTH])
                | ({WIDTH{macro_data[WIDTH+spare]}} & replaced[spare*WIDTH +: WIDTH]);
    end
  end

endmodule
