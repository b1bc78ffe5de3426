{% for line in description -%}
{{ line }}
{% endfor -%}
module {{ name }} (
{{ ports }}
);
{% for section in sections %}
  {{ section.heading }}
{%- for line in section.wire_lines() %}
  wire {{ line }};
{%- endfor %}
{%- for (gap, statement) in section.spaced() %}
{%- if gap %}
{% endif %}
{%- match statement %}
{%- when Statement::Assign { target, value } %}
  assign {{ target }} = {{ value }};
{%- when Statement::Instance(instance) %}
  {{ instance.module }}
{%- if !instance.parameters.is_empty() %} #(
    {{ instance.parameter_lines()|join(",\n    ") }}
  )
{%- endif %} {{ instance.name }} (
{%- if !instance.connections.is_empty() %}
    {{ instance.connection_lines()|join(",\n    ") }}
  {% endif -%}
  );
{%- endmatch %}
{%- endfor %}
{% endfor %}
endmodule
