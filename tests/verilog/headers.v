// Ports in lists, in both styles of header, and with every kind of range.
module ansi (input a, b, c, input [1:0] d, e, output x, y, z);
  assign {x, y, z} = {a, b, c} ^ {d[0], e} ^ {3{d[1]}};
endmodule

module non_ansi (a, b, c, d, e, x, y, z);
  output x, y, z;
  input a, b, c;
  input [1:0] d, e;
  assign {x, y, z} = {a, b, c} ^ {d[0], e} ^ {3{d[1]}};
endmodule

module ranges (
  input  wire        [7:4]   nib,
  input  wire        [0:7]   up,
  input  wire        [-1:-4] below,
  input  wire signed [3:0]   number,
  input  wire        [5:5]   one,
  output wire        [0:7]   q,
  output wire        [-2:1]  across,
  output wire        [11:8]  high,
  output wire signed [4:0]   extended,
  output wire        [0:0]   single
);
  assign q        = up;
  assign across   = below;
  assign high     = nib;
  assign extended = number;
  assign single   = one;
endmodule
