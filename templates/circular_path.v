// Cells of a circular self-test path.
//
// `rst_n` low clears them at once. On a rising edge of `clk`, cell j takes d[j], and with `test`
// high the XOR of that and cell j - 1. The cell before cell 0 is `previous`: connect it to the top
// bit of `q` to close the ring, or to that of the stretch before this one.
module {{ name }} (
{{ ports }}
);

  reg {{ range }} state_q;

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      state_q <= {{ zero }};
    end else begin
      state_q <= test ? d ^ {state_q{{ lower }}, previous} : d;
    end
  end

  assign q = state_q;

endmodule
