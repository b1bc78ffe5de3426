module chip_synchronizer; endmodule
module chip_tam_diu; endmodule
module chip_a_wrapper_scan_control; endmodule
module chip_a_1_wrapper_x; endmodule
module chip_other_wrapper_x; endmodule
