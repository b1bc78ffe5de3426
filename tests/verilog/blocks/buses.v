// The slaves and the masters of the packet buses, each against its description.

module ahb_port_bench #(parameter WIDTH = 8, SIZE = 2, MAPPED = 1);
  localparam CYCLES = 2000, CALM = 60;
  `include "harness.vh"
  reg              hsel, hwrite, hready, can_write = 0, can_read = 0, busy, refused;
  reg  [9:0]       haddr;
  reg  [1:0]       htrans;
  reg  [2:0]       hsize;
  reg  [WIDTH-1:0] hwdata, read_data;
  wire [WIDTH-1:0] hrdata, write_data;
  wire             hreadyout, hresp, write, read;
  `DUT dut (.*);

  // What the transfer in its data phase is.
  localparam NONE = 0, WRITE = 1, READ = 2, STATUS = 3, ILLEGAL = 4;
  integer transfer, waited;
  reg     ends_error;
  wire    waits = transfer == WRITE && !can_write || transfer == READ && !can_read;
  wire    starts_error = transfer == ILLEGAL || waits && waited == 16;

  always @(stir) begin
    {hwrite, haddr, busy, refused} = $random;
    {hwdata, read_data} = {$random, $random};
    {hsel, htrans} = $random | $random;
    hsize = chance(4) ? $random : SIZE;
    if (chance(waits === 1 ? 14 : 2)) {can_write, can_read} = $random;
    #0 hready = transfer == NONE ? !chance(4) : !waits && !starts_error;
  end
  always @(posedge clk or negedge rst_n) begin
    ends_error <= rst_n && starts_error;
    waited     <= rst_n && waits && !starts_error ? waited + 1 : 0;
    if (!rst_n || starts_error || hready && !(hsel && htrans >= 2)) transfer <= NONE;
    else if (hready && haddr >= 512) transfer <= MAPPED && !hwrite ? STATUS : ILLEGAL;
    else if (hready) transfer <= !MAPPED || hsize != SIZE ? ILLEGAL : hwrite ? WRITE : READ;
  end
  `EXPECT({hreadyout, hresp}, {!waits && !starts_error, starts_error || ends_error})
  `EXPECT({write, read, write_data}, {transfer == WRITE && can_write, transfer == READ && can_read, hwdata})
  wire [3:0] status = {refused, busy, can_read, can_write};
  `EXPECT(hrdata, transfer == STATUS ? status : transfer == READ && can_read ? read_data : 0)
endmodule

module axi_port_bench #(parameter WIDTH = 16, BYTES = 2, MAPPED = 1);
  localparam CYCLES = 2000, CALM = 60, ERROR = MAPPED ? 2 : 3;
  `include "harness.vh"
  reg              awvalid, wvalid, bready, arvalid, rready, can_write = 0, can_read = 0, busy, refused;
  reg  [9:0]       awaddr, araddr;
  reg  [BYTES-1:0] wstrb;
  reg  [WIDTH-1:0] wdata, read_data;
  wire [WIDTH-1:0] rdata, write_data;
  wire [1:0]       bresp, rresp;
  wire             awready, wready, bvalid, arready, rvalid, write, read;
  `DUT dut (.*);

  localparam NONE = 0, DATA = 1, STATUS = 2, ILLEGAL = 3;
  // What each channel is at, and for how long. A response of -1 is none.
  integer   writing, write_waited, response, reading, read_waited;
  reg [3:0] status;
  wire      stores = writing == DATA && can_write;
  wire      write_ends = stores || writing == ILLEGAL || writing == DATA && write_waited == 16;
  wire      read_fails = reading == ILLEGAL || reading == DATA && read_waited == 16;
  wire      gives = reading == DATA && can_read && !read_fails, answers = gives || read_fails || reading == STATUS;

  always @(stir) begin
    {awaddr, araddr, bready, rready, busy, refused} = $random;
    {wdata, read_data} = {$random, $random};
    {awvalid, wvalid, arvalid} = $random | $random;
    wstrb = chance(4) ? $random : ~0;
    if (chance(writing == DATA ? 10 : 2)) can_write = $random;
    if (chance(reading == DATA ? 10 : 2)) can_read = $random;
  end
  always @(posedge clk or negedge rst_n) begin
    write_waited <= writing == NONE ? 0 : write_waited + 1;
    read_waited  <= reading == NONE ? 0 : read_waited + !answers;
    if (!rst_n) begin
      writing  <= NONE;
      reading  <= NONE;
      response <= -1;
    end else begin
      if (write_ends) begin
        writing  <= NONE;
        response <= stores ? 0 : ERROR;
      end else if (writing == NONE && (response < 0 || bready)) begin
        response <= -1;
        if (awvalid && wvalid) writing <= MAPPED && awaddr < 512 && &wstrb ? DATA : ILLEGAL;
      end
      if (answers && rready) begin
        reading <= NONE;
      end else if (reading == NONE && arvalid) begin
        reading <= !MAPPED ? ILLEGAL : araddr < 512 ? DATA : STATUS;
        status  <= {refused, busy, can_read, can_write};
      end
    end
  end
  `EXPECT({awready, wready, write, write_data}, {write_ends, write_ends, stores, wdata})
  `EXPECT({bvalid, bresp}, response < 0 ? 0 : 4 + response)
  `EXPECT({arready, rvalid, read}, {reading == NONE, answers, gives && rready})
  `EXPECT(rresp, read_fails ? ERROR : 0)
  `EXPECT(rdata, gives ? read_data : reading == STATUS ? status : 0)
endmodule

module ahb_test_interface_bench #(parameter WIDTH = 8, SIZE = 2);
  localparam CYCLES = 800, CALM = 25;
  `include "harness.vh"
  reg              hold, is_owned, hready, hresp, asks_read, asks_write, is_open, has_erred, has_ended;
  reg  [21:0]      page;
  reg  [WIDTH-1:0] word, hrdata, sent, answer;
  wire [WIDTH+1:0] stimuli = {asks_read, asks_write, word};
  wire [WIDTH+1:0] responses;
  wire [31:0]      haddr;
  wire [1:0]       htrans;
  wire [2:0]       hsize;
  wire [WIDTH-1:0] hwdata;
  wire             hwrite;
  wire             begins = is_owned && hready && (asks_read || asks_write);
  `DUT dut (.*);

  always @(stir) begin
    {page, asks_read, asks_write} = $random;
    {word, hrdata} = {$random, $random};
    {hold, is_owned, hready, hresp} = {!chance(6), !chance(4), !chance(5), chance(6)};
  end
  always @(posedge clk) if (begins) sent = word;
  always @(posedge clk or negedge rst_n) begin
    has_erred = rst_n && hold && (has_erred || is_open && (hresp || !hready));
    has_ended = rst_n && is_open && hready;
    answer    = has_ended ? hrdata : 0;
    is_open   = rst_n && hold && (hready ? begins : is_open);
  end
  `EXPECT({haddr, hsize, htrans}, {32'(page * 1024), 3'(SIZE), begins, 1'b0})
  `EXPECT({hwrite, hwdata, responses}, {is_owned && asks_write, sent, has_erred, has_ended, answer})
endmodule

module axi_test_interface_bench #(parameter WIDTH = 16, BYTES = 2);
  localparam CYCLES = 1500, CALM = 25;
  `include "harness.vh"
  reg              hold, is_owned, asks_read, asks_write, awready, wready, bvalid, arready, rvalid;
  reg              write_is_open, read_is_open, has_erred, has_ended;
  reg  [1:0]       bresp, rresp;
  reg  [21:0]      page, write_page;
  reg  [WIDTH-1:0] word, rdata, sent, answer;
  wire [WIDTH+1:0] stimuli = {asks_read, asks_write, word};
  wire [WIDTH+1:0] responses;
  wire [31:0]      awaddr, araddr;
  wire [WIDTH-1:0] wdata;
  wire [BYTES-1:0] wstrb;
  wire             awvalid, wvalid, bready, arvalid, rready;
  `DUT dut (.*);

  wire writes = is_owned && asks_write, reads = is_owned && asks_read;
  wire write_ends = write_is_open && awready && wready, read_ends = read_is_open && rvalid;
  wire is_amiss = write_is_open && (writes || !write_ends) || read_is_open && (!rvalid || rresp != 0)
               || reads && !arready || bvalid && bresp != 0;

  // Mostly all is well, so that each cause of an error is seen alone.
  always @(stir) begin
    {page, bvalid} = $random;
    {word, rdata} = {$random, $random};
    {hold, is_owned, asks_read, asks_write} = {!chance(4), !chance(4), chance(2), chance(3)};
    {awready, wready, arready, rvalid} = $random | $random | $random;
    {bresp, rresp} = chance(3) ? 1 << below(4) : 0;
  end
  always @(posedge clk or negedge rst_n) begin
    if (!write_is_open) {write_page, sent} <= {page, word};
    has_erred     <= rst_n && hold && (has_erred || is_amiss);
    has_ended     <= rst_n && (write_ends || read_ends);
    answer        <= rst_n && read_ends ? rdata : 0;
    write_is_open <= rst_n && hold && (write_is_open ? !write_ends : writes);
    read_is_open  <= rst_n && hold && (reads && arready || read_is_open && !rvalid);
  end
  `EXPECT({awvalid, wvalid, arvalid}, {{2{writes || write_is_open}}, reads && arready})
  `EXPECT({awaddr, wdata}, write_is_open ? {write_page, 10'd0, sent} : {page, 10'd0, word})
  `EXPECT({araddr, wstrb, bready, rready}, {page, 10'd0, {BYTES + 2{1'b1}}})
  `EXPECT(responses, {has_erred, has_ended, answer})
endmodule
