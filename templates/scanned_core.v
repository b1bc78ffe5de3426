{% for line in description -%}
{{ line }}
{% endfor -%}
module {{ name }} (
{{ ports }}
);
{% if !wires.is_empty() %}
{%- for wire in wires %}
  wire {{ wire }};
{%- endfor %}
{% endif %}
{%- for section in sections %}
  {{ section.heading }}
{%- for (target, value) in section.assignments %}
  assign {{ target }} = {{ value }};
{%- endfor %}
{%- for instance in section.instances %}
{%- if !loop.first || !section.assignments.is_empty() %}
{% endif %}
  {{ instance.module }}
{%- if !instance.parameters.is_empty() %} #(
    {{ instance.parameters|join(",\n    ") }}
  )
{%- endif %} {{ instance.name }} (
    {{ instance.connections|join(",\n    ") }}
  );
{%- endfor %}
{% endfor %}
endmodule
