// AHB-Lite slave in front of a core's packet buffers. The lower 512 bytes are DATA: a write is the next
// stimulus word, and a read the next response word. The upper 512 are STATUS, which is read-only:
// {refused, busy, can_read, can_write}.
//
// A transfer that finds no room or no word waits up to 16 cycles, and then gets an ERROR. So does a write
// to STATUS, and a DATA transfer of less than a word. No data moves with an ERROR. Outside its own
// transfers hreadyout is high and the other outputs are zero.
module {{ name }} #(
  parameter integer WIDTH  = 32,
  parameter [2:0]   SIZE   = 3'd2,  // The hsize of a word.
  parameter [0:0]   MAPPED = 1'b1   // 0 makes the default slave, which refuses every transfer.
) (
  input  wire             clk,
  input  wire             resetn,
  input  wire             hsel,
  input  wire [9:0]       haddr,
  input  wire [1:0]       htrans,
  input  wire             hwrite,
  input  wire [2:0]       hsize,
  input  wire [WIDTH-1:0] hwdata,
  input  wire             hready,
  output wire             hreadyout,
  output wire             hresp,
  output reg  [WIDTH-1:0] hrdata,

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

  // The transfer that is in its data phase.
  reg       active_q;
  reg       write_q;
  reg       status_q;
  reg       invalid_q;
  reg [4:0] waits_q;
  // The second cycle of an ERROR.
  reg       failed_q;

  wire moves   = active_q && !invalid_q && !status_q;
  wire blocked = moves && !(write_q ? can_write : can_read);
  wire fails   = (active_q && invalid_q) || (blocked && waits_q == PATIENCE);

  assign hreadyout  = !blocked && !fails;
  assign hresp      = fails || failed_q;
  assign write      = moves && write_q && can_write;
  assign write_data = hwdata;
  assign read       = moves && !write_q && can_read;

  always @* begin
    hrdata = read ? read_data : {WIDTH{1'b0}};
    if (active_q && status_q && !invalid_q) hrdata[3:0] = {refused, busy, can_read, can_write};
  end

  always @(posedge clk or negedge resetn) begin
    if (!resetn) begin
      active_q  <= 1'b0;
      write_q   <= 1'b0;
      status_q  <= 1'b0;
      invalid_q <= 1'b0;
      waits_q   <= 5'd0;
      failed_q  <= 1'b0;
    end else begin
      failed_q <= fails;
      waits_q  <= blocked && !fails ? waits_q + 5'd1 : 5'd0;
      if (fails) begin
        active_q <= 1'b0;
      end else if (hready) begin
        active_q  <= hsel && htrans[1];
        write_q   <= hwrite;
        status_q  <= haddr[9];
        invalid_q <= !MAPPED || (haddr[9] ? hwrite : hsize != SIZE);
      end
    end
  end

  // Every address of a half is the same register, so a burst works too.
  wire [9:0] unused = {htrans[0], haddr[8:0]};

endmodule
