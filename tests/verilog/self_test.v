// A core whose self-test passes after exactly CYCLES clocks with `start` high, and at no other time.
// `loose` is in no chain and has no reset, so it is unknown, and so is all that the core captures.
module self_test #(
  parameter integer CYCLES = 20
) (
  input  wire clk, rst, se, si, start, d,
  output wire so, pass, q
);
  reg [7:0] count;
  reg [4:0] chain;
  reg       loose;

  always @(posedge clk or posedge rst) begin
    if (rst) count <= 0;
    else if (start) count <= count + 1;
  end

  always @(posedge clk) begin
    loose <= loose ^ d;
    chain <= se ? {chain[3:0], si} : {5{loose}};
  end

  // The verdict is sampled by the last clock, so it shows the count before that.
  assign pass = start && count == CYCLES - 1;
  assign so   = chain[4];
  assign q    = loose;
endmodule
