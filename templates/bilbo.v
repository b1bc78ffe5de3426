// {% if concurrent %}Concurrent built{% else %}Built{% endif %}-in logic block observer.
//
{%- for line in feedback %}
{{ line }}
{%- endfor %}
//
// `rst_n` low clears it at once. On a rising edge of `clk`, by `b1` and `b2`:
//   1 1  `q` takes `d`
//   0 0  `q` moves down by one, and its top bit takes the complement of `scan_in`
//   0 1  `q` is cleared
{%- if concurrent %}
//   1 0  `q` takes a step, and so generates patterns
// In a shift, `signature` lies between `q` and `scan_out`. In the other modes it takes a step and
// the XOR with `response` if `compact` is high, and is cleared if not.
{%- else %}
//   1 0  `q` takes a step. With `compact` high `d` is XORed in; with it low `q` generates patterns.
{%- endif %}
module {{ name }} (
{{ ports }}
);

  reg  {{ range }} state_q;
  wire {{ range }} stepped;

{{ stepped }}

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      state_q <= {{ zero }};
    end else begin
      case ({b1, b2})
        2'b11: state_q <= d;
        2'b00: state_q <= {~scan_in, state_q{{ upper }}};
        2'b01: state_q <= {{ zero }};
        2'b10: state_q <= {% if !concurrent %}compact ? stepped ^ d : {% endif %}stepped;
      endcase
    end
  end
{%- if concurrent %}

  reg  {{ range }} signature_q;
  wire {{ range }} divided;

{{ divided }}

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      signature_q <= {{ zero }};
    end else if (!b1 && !b2) begin
      signature_q <= {state_q[0], signature_q{{ upper }}};
    end else begin
      signature_q <= compact ? divided ^ response : {{ zero }};
    end
  end

  assign q         = state_q;
  assign signature = signature_q;
  assign scan_out  = signature_q[0];
{%- else %}

  assign q        = state_q;
  assign scan_out = state_q[0];
{%- endif %}

endmodule
