// Selective-encoding decoder. It takes a code in each step, and builds from them a slice: the bits
// that all chains take in one shift. A code is two control bits and an index. Bits of the slice and
// groups of INDEX of them count from 1, so index 0 names none.
//
//   00, 01  Shift the slice. Fill the next with the low control bit, but invert bit `index`.
//   10      Invert bit `index`.
//   11      Name a group, or capture if there is none. Each 11 straight after a group is named holds
//           the bits of that group, then of the next, and so on.
module {{ name }} #(
  parameter integer INDEX  = 2,
  parameter integer CHAINS = 3    // Less than 2^INDEX.
) (
  input  wire              wrck,
  input  wire              selected,
  input  wire              step,
  input  wire [INDEX+1:0]  code,
  output reg  [CHAINS-1:0] slice,
  output wire              shift,
  output wire              capture
);

  localparam [INDEX-1:0] NONE = 0;
  localparam [INDEX-1:0] ONE  = 1;

  wire [1:0]       control = code[INDEX+1:INDEX];
  wire [INDEX-1:0] index   = code[INDEX-1:0];

  // The group that the next 11 fills. A test opens with a 00 or a 01, which clears it.
  reg [INDEX-1:0] group_q;

  wire takes    = selected && step;
  wire opens    = !control[1];
  wire is_group = control == 2'b11;

  assign shift   = takes && opens;
  assign capture = takes && is_group && group_q == NONE && index == NONE;

  wire [CHAINS-1:0] slice_d;

  genvar chain;
  generate
    for (chain = 0; chain < CHAINS; chain = chain + 1) begin : g_chain
      localparam [31:0] PLACE = chain + 1;
      localparam [31:0] GROUP = chain / INDEX + 1;

      wire copied   = group_q == GROUP[INDEX-1:0] ? index[chain % INDEX] : slice[chain];
      wire inverted = (opens ? control[0] : slice[chain]) ^ (index == PLACE[INDEX-1:0]);

      assign slice_d[chain] = is_group ? copied : inverted;
    end
  endgenerate

  always @(posedge wrck) begin
    if (takes) begin
      slice   <= slice_d;
      group_q <= !is_group ? NONE : group_q == NONE ? index : group_q + ONE;
    end
  end

endmodule
