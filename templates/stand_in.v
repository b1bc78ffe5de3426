// STAND-IN for core {{ core }}: not for silicon.
//
// The spec describes this core by counts alone. This module has its ports and scan chains around
// made-up logic, so that the wrapper and the test program can be simulated.
module {{ name }} (
{{ ports }}
);
{%- if let Some((range, inputs)) = stimulus %}

  wire {{ range }} stimulus = {{ inputs }};
{%- endif %}
{%- if let Some(unused) = unused %}
  wire unused = ^{{ unused }};
{%- endif %}
{%- if !chains.is_empty() %}
{% for chain in chains %}
  reg {{ chain.range }} {{ chain.register.name }};
{%- endfor %}

  // A capture rotates and inverts each chain, and adds the inputs in.
  always @(posedge clk) begin
    if (scan_en) begin
{%- for chain in chains %}
      {{ chain.register.name }} <= {{ chain.shifted }};
{%- endfor %}
    end else begin
{%- for chain in chains %}
      {{ chain.register.name }} <= {{ chain.captured }};
{%- endfor %}
    end
  end
{% for chain in chains %}
  assign {{ chain.scan_out.0 }} = {{ chain.scan_out.1 }};
{%- endfor %}
{%- endif %}
{%- if let Some((outputs, value)) = response %}

  assign {{ outputs }} = {{ value }};
{%- endif %}
{%- if let Some(test) = self_test %}

  // A self-test passes in its last cycle, if it has had exactly its number of clocks.
  reg {{ test.range }} count_q;
  wire is_last = {% for (_, start, last) in test.verdicts %}{% if !loop.first %} ||
                 {% endif %}({{ start }} && count_q == {{ last }}){% endfor %};

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      count_q <= {{ test.zero }};
    end else if (|self_test_start) begin
      count_q <= is_last ? {{ test.zero }} : count_q + {{ test.one }};
    end
  end
{% for (pass, start, _) in test.verdicts %}
  assign {{ pass }} = {{ start }} && is_last;
{%- endfor %}
{%- endif %}

endmodule
