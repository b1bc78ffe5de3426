// Names that need an escape, and names that the generated Verilog uses itself.
module \odd-core (
  input  wire       \clk! ,
  input  wire       \reg ,
  input  wire       \logic ,
  input  wire [3:0] \d[0] ,
  input  wire       \a.b ,
  input  wire       a_b,
  input  wire       \3d ,
  input  wire       cost$,
  input  wire       \scan/en ,
  input  wire       \si[0] ,
  output wire       \so[0] ,
  output wire [1:0] \output ,
  output wire       \q%d*/ ,
  output wire       \//q
);
  reg [1:0] state;
  always @(posedge \clk! ) state <= \scan/en ? {state[0], \si[0] } : {\reg ^ \logic , ^\d[0] };
  assign {\so[0] , \output , \q%d*/ , \//q } = {state[1], state, \a.b ^ a_b, \3d ^ cost$};
endmodule

module clashing (
  input  wire       wrck, wrstn, wsi, core_wsi, shift_wr, seq_hold, test_clock,
  input  wire [1:0] wpi, shift, instruction,
  input  wire       x, core_x, core_core_x, x_cti, x_cto, u_x_cells, u_core, u_wir, u_control,
  input  wire       scan_enable, take_over, test_mode, cell_clock, layout_0, wpi_q, chain_0_lockup,
  input  wire       WIDTH, clashing, chip_wir,
  output wire       wso, wpo, unused, wp_selected, drive_inputs, y, y_cfo, wby_so
);
  reg [1:0] state;
  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) state <= 0;
    else state <= scan_enable ? {state[0], wsi} : shift ^ instruction;
  end
  assign {wso, wpo, unused, wp_selected, drive_inputs, y, y_cfo, wby_so} = {state, wpi, x, core_x, state};
endmodule

// Its pins, and the nets of the top, are named after the instance.
module short_names (input wire c, b_c, wpi, run, in, seq_shift, output wire done, out, wpo, wso);
  assign {done, out, wpo, wso} = {c, b_c, wpi ^ run, in ^ seq_shift};
endmodule
