// A register. `rst_n` low clears it at once, and a rising edge of `clk` with `load` high takes `d`.
module {{ name }} (
{{ ports }}
);

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      q <= {{ zero }};
    end else if (load) begin
      q <= d;
    end
  end

endmodule
