// AXI4-Lite slave in front of a core's packet buffers. The lower 512 bytes are DATA: a write is the next
// stimulus word, and a read the next response word. The upper 512 are STATUS, which is read-only:
// {refused, busy, can_read, can_write}.
//
// A write and a read take two cycles each, and may overlap. One that finds no room or no word waits up to
// 16 more, and then gets a SLVERR. So does a write to STATUS, or of less than a word. No data moves with an
// error. No output depends on a bus input, and a response is zero while it is not valid.
module {{ name }} #(
  parameter integer WIDTH  = 32,
  parameter integer BYTES  = 4,
  parameter [0:0]   MAPPED = 1'b1  // 0 makes the default slave, which answers DECERR.
) (
  input  wire             clk,
  input  wire             resetn,
  input  wire [9:0]       awaddr,
  input  wire             awvalid,
  output wire             awready,
  input  wire [WIDTH-1:0] wdata,
  input  wire [BYTES-1:0] wstrb,
  input  wire             wvalid,
  output wire             wready,
  output reg  [1:0]       bresp,
  output reg              bvalid,
  input  wire             bready,
  input  wire [9:0]       araddr,
  input  wire             arvalid,
  output wire             arready,
  output reg  [WIDTH-1:0] rdata,
  output wire [1:0]       rresp,
  output wire             rvalid,
  input  wire             rready,

  output wire             write,        // Only while can_write is high.
  output wire [WIDTH-1:0] write_data,
  input  wire             can_write,
  output wire             read,         // Only while can_read is high.
  input  wire [WIDTH-1:0] read_data,
  input  wire             can_read,
  input  wire             busy,
  input  wire             refused
);

  localparam [4:0] PATIENCE = 5'd16;
  localparam [1:0] OKAY     = 2'b00;
  localparam [1:0] ERROR    = MAPPED ? 2'b10 : 2'b11;

  // The master holds address and data until they are taken, so they need no register.
  reg       writing_q;
  reg       invalid_q;
  reg [4:0] write_waits_q;

  assign awready    = writing_q && (invalid_q || can_write || write_waits_q == PATIENCE);
  assign wready     = awready;
  assign write      = writing_q && !invalid_q && can_write;
  assign write_data = wdata;

  always @(posedge clk or negedge resetn) begin
    if (!resetn) begin
      writing_q     <= 1'b0;
      invalid_q     <= 1'b0;
      write_waits_q <= 5'd0;
      bvalid        <= 1'b0;
      bresp         <= OKAY;
    end else if (writing_q) begin
      writing_q     <= !awready;
      write_waits_q <= write_waits_q + 5'd1;
      bvalid        <= awready;
      bresp         <= awready && !write ? ERROR : OKAY;
    end else if (!bvalid || bready) begin
      writing_q     <= awvalid && wvalid;
      invalid_q     <= !MAPPED || awaddr[9] || !(&wstrb);
      write_waits_q <= 5'd0;
      bvalid        <= 1'b0;
      bresp         <= OKAY;
    end
  end

  reg       reading_q;
  reg       status_q;
  reg [3:0] snapshot_q;  // The status must not change while it waits for rready.
  reg [4:0] read_waits_q;

  wire fails    = reading_q && (!MAPPED || read_waits_q == PATIENCE);
  wire has_data = reading_q && !fails && !status_q && can_read;

  assign arready = !reading_q;
  assign rvalid  = fails || has_data || (reading_q && status_q);
  assign rresp   = fails ? ERROR : OKAY;
  assign read    = has_data && rready;

  always @* begin
    rdata = has_data ? read_data : {WIDTH{1'b0}};
    if (reading_q && !fails && status_q) rdata[3:0] = snapshot_q;
  end

  always @(posedge clk or negedge resetn) begin
    if (!resetn) begin
      reading_q    <= 1'b0;
      status_q     <= 1'b0;
      snapshot_q   <= 4'd0;
      read_waits_q <= 5'd0;
    end else if (!reading_q) begin
      reading_q    <= arvalid;
      status_q     <= araddr[9];
      snapshot_q   <= {refused, busy, can_read, can_write};
      read_waits_q <= 5'd0;
    end else if (rvalid) begin
      reading_q <= !rready;
    end else begin
      read_waits_q <= read_waits_q + 5'd1;
    end
  end

  // Every address of a half is the same register.
  wire [17:0] unused = {awaddr[8:0], araddr[8:0]};

endmodule
