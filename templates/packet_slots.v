// The slots of the packet set that belong to one test, while it is active.
module {{ name }} #(
  parameter [63:0] SLOTS = 64'd1
) (
  input  wire       active,
  input  wire [5:0] slot,
  output wire       is_due
);

  assign is_due = active && SLOTS[slot];

endmodule
