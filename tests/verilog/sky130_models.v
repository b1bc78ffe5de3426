// Behavioural stand-ins with the names and ports of the cells that flows/sky130 maps to.
module sky130_fd_sc_hd__dlclkp_1 (input CLK, input GATE, output GCLK);
  reg open;
  always @* if (!CLK) open = GATE;
  assign GCLK = CLK & open;
endmodule

module sky130_fd_sc_hd__mux2_1 (input A0, input A1, input S, output X);
  assign X = S ? A1 : A0;
endmodule

module sky130_fd_sc_hd__dlxtn_1 (input GATE_N, input D, output reg Q);
  always @* if (!GATE_N) Q = D;
endmodule

module sky130_fd_sc_hd__sdfxtp_1 (input CLK, input SCE, input SCD, input D, output reg Q);
  always @(posedge CLK) Q <= SCE ? SCD : D;
endmodule
