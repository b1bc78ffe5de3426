module ram (input clk0, csb0, web0, input [1:0] wmask0, input [3:0] addr0, input [7:0] din0, output [7:0] dout0);
endmodule
