// STAND-IN for the macro of memory {{ memory }}: not for silicon.
//
// It has the macro's pins, and {{ words }} words of {{ width }} bits with the spares. To use the real
// one, give the memory its `rtl` in the spec.
module {{ name }} (
{{ ports }}
);
{%- if takes_faults %}

  socdft_sram #(
    .WORDS({{ words }}), .WIDTH({{ width }}), .ADDRESS_BITS({{ address_bits }}), .LATENCY({{ latency }})
  ) u_sram (
{%- for access in accesses %}
{%- let n = loop.index0 %}
{%- if !loop.first %},{% endif %}
    .clk_{{ n }}({{ access.clock }}),
    .address_{{ n }}({{ access.address }}),
{%- if let Some(write) = access.write %}
    .write_{{ n }}({{ write.enable }}),
    .data_in_{{ n }}({{ write.data }}),
    .bits_{{ n }}({{ write.bits }}),
{%- else %}
    .write_{{ n }}(1'b0),
{%- endif %}
{%- if let Some((enable, output)) = access.read %}
    .read_{{ n }}({{ enable }}),
    .data_out_{{ n }}({{ output }})
{%- else %}
    .read_{{ n }}(1'b0)
{%- endif %}
{%- endfor %}
  );
{%- else %}
{% if has_two_writers %}
  /* verilator lint_off MULTIDRIVEN */  // Each port writes on its own clock.
{%- endif %}
  reg {{ range }} words_q [0:{{ last_word }}];
{%- if has_two_writers %}
  /* verilator lint_on MULTIDRIVEN */
{%- endif %}
{%- for access in accesses %}
{%- let n = loop.index0 %}
{%- if let Some(write) = access.write %}

  wire {{ range }} bits_{{ n }} = {{ write.bits }};

  always @(posedge {{ access.clock }}) begin
    if ({{ write.enable }}) begin
      words_q[{{ access.address }}] <= (words_q[{{ access.address }}] & ~bits_{{ n }}) | ({{ write.data }} & bits_{{ n }});
    end
  end
{%- endif %}
{%- if let Some((enable, output)) = access.read %}
{% for stage in 0..latency %}
  reg {{ range }} read_{{ n }}_{{ stage }}_q;
{%- endfor %}

  always @(posedge {{ access.clock }}) begin
    if ({{ enable }}) read_{{ n }}_0_q <= words_q[{{ access.address }}];
{%- for (from, to) in delays %}
    read_{{ n }}_{{ to }}_q <= read_{{ n }}_{{ from }}_q;
{%- endfor %}
  end

  assign {{ output }} = read_{{ n }}_{{ last_stage }}_q;
{%- endif %}
{%- endfor %}
{%- endif %}

endmodule
