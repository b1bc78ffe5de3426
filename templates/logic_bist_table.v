{{ description }}
module {{ name }} (
{{ ports }}
);

  function automatic {{ word }} row(input {{ address }} address);
    case (address)
{%- for (key, value) in rows %}
      {{ key }}: row = {{ value }};
{%- endfor %}
      default: row = {{ zero }};
    endcase
  endfunction

  assign {{ outputs }} = row({{ inputs }});

endmodule
