// Compares the signature with that of a good core. `pass` is high with `done` if all is well.
{%- if !checks.is_empty() %}
// `check` numbers the earlier comparisons. From the cycle after one that fails, `fail` is high.
{%- endif %}
module {{ name }} (
{{ ports }}
);

  localparam {{ range }} Expected = {{ expected }};
{% if checks.is_empty() %}
  assign pass = done && signature == Expected;
{%- else %}
  reg is_wrong;
  reg failed_q;

  always @(*) begin
    case (check)
{%- for (number, signature) in checks %}
      {{ number }}: is_wrong = signature != {{ signature }};
{%- endfor %}
      default: is_wrong = 1'b0;
    endcase
  end

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      failed_q <= 1'b0;
    end else begin
      failed_q <= fail || is_wrong;
    end
  end

  assign fail = failed_q && !clear;
  assign pass = done && !fail && signature == Expected;
{%- endif %}

endmodule
