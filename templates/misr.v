// Signature register.
//
{%- for line in feedback %}
{{ line }}
{%- endfor %}
//
// `rst_n` low clears the signature at once. On a rising edge of `clk`, by priority:
//   load    the signature takes `seed`
//   shift   the signature moves down by one with no feedback, from `scan_in` to `scan_out` (bit 0)
{%- if serial %}
//   enable  for each bit of `data`, bit 0 first: a step, then that bit is XORed into bit 0
{%- else %}
//   enable  a step, then each bit i of `data` is XORed into bit i
{%- endif %}
//   else    the signature holds
module {{ name }} (
{{ ports }}
);

  reg  {{ range }} state_d, state_q;
  wire {{ range }} stepped;

  // The signature after an enabled clock.
{{ stepped }}

  always @(*) begin
    if (load) begin
      state_d = seed;
    end else if (shift) begin
      state_d = {scan_in, state_q{{ upper }}};
    end else if (enable) begin
      state_d = stepped;
    end else begin
      state_d = state_q;
    end
  end

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      state_q <= {{ zero }};
    end else begin
      state_q <= state_d;
    end
  end

  assign signature = state_q;
  assign scan_out  = state_q[0];

endmodule
