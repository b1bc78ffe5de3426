{% if is_lockup -%}
// Lock-up latch, transparent while clk is {% if shape.is_positive %}high{% else %}low{% endif %}. It holds scan data for half a cycle, so that a
// flip-flop on a later clock still takes the old value. It adds no shift cycle.
{%- else -%}
// A latch of the core's own, transparent while clk is {% if shape.is_positive %}high{% else %}low{% endif %}. It is in no scan chain.
{%- endif %}
//
// Replace this module by one that holds your library's cell.
module {{ name }} (
  input  wire clk,
{%- if shape.has_reset %}
  input  wire rst_n,
{%- endif %}
{%- if shape.has_set %}
  input  wire set_n,
{%- endif %}
  input  wire d,
  output reg  q
);

  // With <=, a flip-flop on the opening edge still sees the old value.
  /* verilator lint_off LATCH */ /* verilator lint_off COMBDLY */  // A latch is this cell's purpose.
  always @* {% if shape.has_reset %}if (!rst_n) q <= 1'b0; else {% endif %}
    {%- if shape.has_set %}if (!set_n) q <= 1'b1; else {% endif -%}
    if ({% if !shape.is_positive %}!{% endif %}clk) q <= d;
  /* verilator lint_on LATCH */ /* verilator lint_on COMBDLY */

endmodule
