// STAND-IN for core {{ core }}: not for silicon.
//
// The spec describes this core by counts alone. This module has its ports and scan chains around
// made-up logic, so that the wrapper and the test program can be simulated.
module {{ name }} (
{{ ports }}
);
{%- for part in parts %}
{%- if part.stimulus.is_some() || !part.chains.is_empty() %}
{% endif %}
{%- if let Some((stimulus, range, inputs)) = part.stimulus %}
  wire {{ range }} {{ stimulus.name }} = {{ inputs }};
{%- endif %}
{%- for chain in part.chains %}
  reg {{ chain.range }} {{ chain.register.name }};
{%- endfor %}
{%- endfor %}
{%- if let Some(unused) = unused %}
  wire unused = ^{{ unused }};
{%- endif %}
{%- for part in parts %}
{%- if let Some((clock, scan_enable)) = part.control %}

  // A capture rotates and inverts each chain, and adds the inputs in.
  always @(posedge {{ clock }}) begin
    if ({{ scan_enable }}) begin
{%- for chain in part.chains %}
      {{ chain.register.name }} <= {{ chain.shifted }};
{%- endfor %}
    end else begin
{%- for chain in part.chains %}
      {{ chain.register.name }} <= {{ chain.captured }};
{%- endfor %}
    end
  end
{% for chain in part.chains %}
  assign {{ chain.scan_out.0 }} = {{ chain.scan_out.1 }};
{%- endfor %}
{%- endif %}
{%- if let Some((outputs, value)) = part.response %}

  assign {{ outputs }} = {{ value }};
{%- endif %}
{%- endfor %}
{%- if let Some(range) = mega %}

  // In place of its own test, each answer mixes the two words before it.
  reg {{ range }} word_q;
  reg {{ range }} answer_q;

  always @(posedge wrck) begin
    word_q   <= tam_in;
    answer_q <= word_q ^ (tam_in >> 1);
  end

  assign tam_out = answer_q;
{%- endif %}
{%- if let Some(test) = self_test %}

  // A self-test passes in its last cycle, if it has had exactly its number of clocks.
  reg {{ test.range }} count_q;
  wire is_last = {% for (_, start, last) in test.verdicts %}{% if !loop.first %} ||
                 {% endif %}({{ start }} && count_q == {{ last }}){% endfor %};

  always @(posedge {{ test.clock }} or negedge rst_n) begin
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
