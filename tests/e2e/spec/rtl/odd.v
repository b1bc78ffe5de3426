module \my-core (input \logic , wsi, b_c, c, output \q[0] );
endmodule

module test (output done);
endmodule

module chip_top (input a);
endmodule
