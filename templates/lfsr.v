// Linear feedback shift register.
//
{%- for line in feedback %}
{{ line }}
{%- endfor %}
//
// The serial sequence is what leaves the top bit, step after step. `data` shows its next bits, the
// earliest in bit 0, and depends on the state alone. A state of all zeros stays all zeros.
//
// `rst_n` low sets the state to Preset at once. On a rising edge of `clk`, by priority:
//   load    the state takes `seed`
//   shift   the state moves down by one with no feedback, from `scan_in` to `scan_out` (bit 0)
//   enable  the state takes a step for each bit of `data`, {{ bits }} in all
//   else    the state holds
module {{ name }} (
{{ ports }}
);

  localparam {{ range }} Preset = {{ seed }};

  reg  {{ range }} state_d, state_q;
  wire {{ range }} stepped;

  // The state after an enabled clock.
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
      state_q <= Preset;
    end else begin
      state_q <= state_d;
    end
  end

  assign state    = state_q;
  assign scan_out = state_q[0];

  // The next bits of the serial sequence.
{{ data }}

endmodule
