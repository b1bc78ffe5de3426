// `equal` is high while the chip of probe.yaml behaves as its bare core. Only wrstn is held; every
// other test pin is free.
module probe_miter (
  input  wire       clk, rst_n, bare_in,
  input  wire [8:0] inputs,
  input  wire [7:0] test_pins,
  output wire       equal
);

  wire [30:0] bare, wrapped;

  probe u_bare (
    .clk(clk), .rst_n(rst_n), .test_mode(1'b0), .se(1'b0), .si(2'b00), .so(), .bare_in(bare_in),
    .plain_in(inputs[2:0]), .safe_in(inputs[4:3]), .held_in(inputs[6:5]), .pad_i(inputs[8:7]),
    .plain_out(bare[2:0]), .safe_out(bare[4:3]), .held_out(bare[6:5]), .pad_o(bare[8:7]),
    .pad_oe(bare[9]), .seen(bare[23:10]), .state(bare[30:24])
  );

  chip_top u_wrapped (
    .probe_clk(clk), .probe_rst_n(rst_n), .probe_bare_in(bare_in),
    .probe_plain_in(inputs[2:0]), .probe_safe_in(inputs[4:3]), .probe_held_in(inputs[6:5]),
    .probe_pad_i(inputs[8:7]), .probe_plain_out(wrapped[2:0]), .probe_safe_out(wrapped[4:3]),
    .probe_held_out(wrapped[6:5]), .probe_pad_o(wrapped[8:7]), .probe_pad_oe(wrapped[9]),
    .probe_seen(wrapped[23:10]), .probe_state(wrapped[30:24]),
    .wrstn(1'b0), .wrck(test_pins[0]), .select_wir(test_pins[1]), .capture_wr(test_pins[2]),
    .shift_wr(test_pins[3]), .update_wr(test_pins[4]), .wsi(test_pins[5]), .test_run(test_pins[6]),
    .tam_in(test_pins[7]), .wso(), .test_done(), .tam_out()
  );

  assign equal = bare == wrapped;

endmodule
