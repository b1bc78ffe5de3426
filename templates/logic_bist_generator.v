// Pattern generator of a logic self-test.
//
{%- for line in description %}
{{ line }}
{%- endfor %}
//
// On the {% if is_falling %}falling{% else %}rising{% endif %} edge of `clk`, `load` sets the state to `seed`, or else `advance` takes a step.
{%- if !taps.is_empty() %}
// A load with `first` picks the first polynomial, and one with `next_polynomial` the next.
{%- endif %}
module {{ name }} (
{{ ports }}
);

  reg  {{ range }} state_q;
  wire {{ range }} stepped;
{% if taps.is_empty() %}
{{ stepped }}
{%- else %}
  reg  {{ index }} polynomial_q;

  function automatic {{ range }} taps(input {{ index }} polynomial);
    case (polynomial)
{%- for (number, mask) in taps %}
      {% if loop.last %}default{% else %}{{ number }}{% endif %}: taps = {{ mask }};
{%- endfor %}
    endcase
  endfunction

  assign stepped = (state_q << 1) ^ (state_q[{{ range.left }}] ? taps(polynomial_q) : {{ zero }});

  always @({% if is_falling %}negedge{% else %}posedge{% endif %} clk) begin
    if (load && first) begin
      polynomial_q <= {{ taps[0].0 }};
    end else if (load && next_polynomial) begin
      polynomial_q <= polynomial_q + 1'b1;
    end
  end
{%- endif %}

  always @({% if is_falling %}negedge{% else %}posedge{% endif %} clk) begin
    if (load) begin
      state_q <= seed;
    end else if (advance) begin
      state_q <= stepped;
    end
  end

  assign state = state_q;

endmodule
