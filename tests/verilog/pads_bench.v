// Each core of pads.yaml, and the bench, drives the shared inout in turn; the others read it.
// wrstn is tied low, so the chip must be functional with no edge on any test pin.
module pads_bench;

  reg        right = 1;
  reg  [2:0] driver;
  wire [3:0] bus = driver[2] ? 4'h9 : 4'bz;
  wire [3:0] read_0, read_1;

  chip_top dut (
    .wrck(1'b0), .wrstn(1'b0), .test_run(1'b0), .bus(bus),
    .pads_0_drive(driver[0]), .pads_0_data(4'h3), .pads_0_read(read_0),
    .pads_1_drive(driver[1]), .pads_1_data(4'h5), .pads_1_read(read_1)
  );

  initial begin
    for (driver = 1; driver != 0; driver = driver << 1) begin
      #1 right = right && {bus, read_0, read_1} === {3{driver, 1'b1}};
    end
    $display("%0s", right ? "PASS" : "FAIL");
  end

endmodule
