module uart (input clk);
endmodule
