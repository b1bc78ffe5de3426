{% if increment.is_some() -%}
// Accumulator that generates patterns. With an odd increment it passes through every value.
{%- else -%}
// Accumulator that compacts responses. Its carry goes round into bit 0, so no error is dropped.
{%- endif %}
//
// `rst_n` low clears it at once. On a rising edge of `clk`, by priority:
//   load    it takes `seed`
//   enable  it adds {% if increment.is_some() %}Increment{% else %}`data`{% endif %}
//   else    it holds
module {{ name }} (
{{ ports }}
);
{% if let Some(increment) = increment %}
  localparam {{ range }} Increment = {{ increment }};

  reg {{ range }} state_q;
{%- else %}
  reg  {{ range }} state_q;
  wire [{{ width }}:0] sum = {1'b0, state_q} + {1'b0, data};
{%- endif %}

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      state_q <= {{ zero }};
    end else if (load) begin
      state_q <= seed;
    end else if (enable) begin
{%- if increment.is_some() %}
      state_q <= state_q + Increment;
{%- else %}
      state_q <= sum{{ range }} + { {{- padding }}, sum[{{ width }}]};
{%- endif %}
    end
  end

  assign {% if increment.is_some() %}state{% else %}signature{% endif %} = state_q;

endmodule
