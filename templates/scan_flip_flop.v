// Scan flip-flop. At the {% if shape.is_positive %}rising{% else %}falling{% endif %} edge of clk it takes scan_in if scan_enable is high, else d.
{%- if shape.has_reset && shape.has_set %}
// rst_n and set_n are asynchronous, and rst_n has priority.
{%- else if shape.has_reset %}
// rst_n is asynchronous.
{%- else if shape.has_set %}
// set_n is asynchronous.
{%- endif %}
//
// Map it to your library's cell under `cells` in the spec, or replace this module.
module {{ name }} (
  input  wire clk,
{%- if shape.has_reset %}
  input  wire rst_n,
{%- endif %}
{%- if shape.has_set %}
  input  wire set_n,
{%- endif %}
  input  wire scan_enable,
  input  wire scan_in,
  input  wire d,
  output reg  q
);

  always @({% if shape.is_positive %}posedge{% else %}negedge{% endif %} clk
    {%- if shape.has_reset %} or negedge rst_n{% endif %}
    {%- if shape.has_set %} or negedge set_n{% endif %}) begin
    {% if shape.has_reset %}if (!rst_n) q <= 1'b0;
    else {% endif %}{% if shape.has_set %}if (!set_n) q <= 1'b1;
    else {% endif %}q <= scan_enable ? scan_in : d;
  end

endmodule
