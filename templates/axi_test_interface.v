// Test interface controller: the AXI4-Lite master that turns the tester's pins into transfers, a write and
// a read in every second cycle.
//
// The tester gives {read, write, data}, and the packet set the address. Two cycles later it gets
// {error, done, data}: done for a transfer that ended, with the word if it was a read. A tester cannot
// wait, so error rises for a wait as it does for an error response, and stays until the schedule stops.
module {{ name }} #(
  parameter integer WIDTH = 32,
  parameter integer BYTES = 4
) (
  input  wire             clk,
  input  wire             wrstn,
  input  wire             hold,
  input  wire             is_owned,  // A test owns this slot.
  input  wire [21:0]      page,      // Its core's address, in units of 1024 bytes.
  input  wire [WIDTH+1:0] stimuli,
  output reg  [WIDTH+1:0] responses,

  output wire [31:0]      awaddr,
  output wire             awvalid,
  input  wire             awready,
  output wire [WIDTH-1:0] wdata,
  output wire [BYTES-1:0] wstrb,
  output wire             wvalid,
  input  wire             wready,
  input  wire [1:0]       bresp,
  input  wire             bvalid,
  output wire             bready,
  output wire [31:0]      araddr,
  output wire             arvalid,
  input  wire             arready,
  input  wire [WIDTH-1:0] rdata,
  input  wire [1:0]       rresp,
  input  wire             rvalid,
  output wire             rready
);

  reg             writing_q;
  reg             reading_q;
  reg [21:0]      page_q;
  reg [WIDTH-1:0] data_q;

  // A packet port takes a write's address and its data together, in the second cycle.
  wire write   = is_owned && stimuli[WIDTH];
  wire written = writing_q && awready && wready;
  wire read    = is_owned && stimuli[WIDTH+1];
  wire fetched = reading_q && rvalid;

  wire is_early = (write && writing_q) || (read && !arready);
  wire is_late  = (writing_q && !written) || (reading_q && !fetched);
  wire refused  = (bvalid && bresp != 2'b00) || (fetched && rresp != 2'b00);
  wire error    = hold && (responses[WIDTH+1] || is_early || is_late || refused);

  assign awaddr  = {writing_q ? page_q : page, 10'd0};
  assign awvalid = write || writing_q;
  assign wdata   = writing_q ? data_q : stimuli[WIDTH-1:0];
  assign wstrb   = {BYTES{1'b1}};
  assign wvalid  = awvalid;
  assign bready  = 1'b1;
  assign araddr  = {page, 10'd0};
  assign arvalid = read && arready;
  assign rready  = 1'b1;

  always @(posedge clk) begin
    if (!writing_q) begin
      page_q <= page;
      data_q <= stimuli[WIDTH-1:0];
    end
  end

  always @(posedge clk or negedge wrstn) begin
    if (!wrstn) begin
      writing_q <= 1'b0;
      reading_q <= 1'b0;
      responses <= {(WIDTH + 2){1'b0}};
    end else begin
      writing_q <= hold && awvalid && !written;
      reading_q <= hold && (arvalid || (reading_q && !fetched));
      responses <= {error, written || fetched, fetched ? rdata : {WIDTH{1'b0}}};
    end
  end

endmodule
