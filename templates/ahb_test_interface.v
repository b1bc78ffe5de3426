// Test interface controller: the AHB-Lite master that turns the tester's pins into transfers, one a cycle.
//
// The tester gives {read, write, data}, and the packet set the address. Two cycles later it gets
// {error, done, data}: done for a transfer that ended, with the word if it was a read. A tester cannot
// wait, so error rises for a wait as it does for an error response, and stays until the schedule stops.
module {{ name }} #(
  parameter integer WIDTH = 32,
  parameter [2:0]   SIZE  = 3'd2  // The hsize of a word.
) (
  input  wire             clk,
  input  wire             wrstn,
  input  wire             hold,
  input  wire             is_owned,  // A test owns this slot.
  input  wire [21:0]      page,      // Its core's address, in units of 1024 bytes.
  input  wire [WIDTH+1:0] stimuli,
  output reg  [WIDTH+1:0] responses,

  output wire [31:0]      haddr,
  output wire [1:0]       htrans,
  output wire             hwrite,
  output wire [2:0]       hsize,
  output reg  [WIDTH-1:0] hwdata,
  input  wire             hready,
  input  wire             hresp,
  input  wire [WIDTH-1:0] hrdata
);

  localparam [1:0] IDLE   = 2'b00;
  localparam [1:0] NONSEQ = 2'b10;

  reg pending_q;

  wire starts = is_owned && hready && stimuli[WIDTH+1:WIDTH] != 2'b00;
  wire error  = hold && (responses[WIDTH+1] || (pending_q && (!hready || hresp)));
  wire done   = pending_q && hready;

  assign haddr  = {page, 10'd0};
  assign htrans = starts ? NONSEQ : IDLE;
  assign hwrite = is_owned && stimuli[WIDTH];
  assign hsize  = SIZE;

  always @(posedge clk) begin
    if (starts) hwdata <= stimuli[WIDTH-1:0];
  end

  always @(posedge clk or negedge wrstn) begin
    if (!wrstn) begin
      pending_q <= 1'b0;
      responses <= {(WIDTH + 2){1'b0}};
    end else begin
      pending_q <= hold && (starts || (pending_q && !hready));
      responses <= {error, done, done ? hrdata : {WIDTH{1'b0}}};
    end
  end

endmodule
