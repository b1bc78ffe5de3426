// Runs the self-test from an unknown state, with a hold half-way, and then reads the signatures out.
// The functional inputs stay unknown. It prints `socdft: PASS` or `socdft: FAIL`.
module {{ name }};

  reg clk = 1'b0;
  reg rst_n = 1'b1;
  reg start = 1'b0;
  reg shift = 1'b0;
  reg is_good = 1'b1;
  reg unknown;
  reg [63:0] cycle;
{%- if let Some(range) = broadcast %}
  wire {{ range }} broadcast;
{%- endif %}
{% for core in cores %}
  wire pass_{{ loop.index0 }}, fail_{{ loop.index0 }}, out_{{ loop.index0 }};
  reg  {{ signature }} read_{{ loop.index0 }};
  reg  failed_{{ loop.index0 }} = 1'b0;

  {{ core.module }} dut_{{ loop.index0 }} (
    {{ core.connections|join(",\n    ") }}
  );
{% endfor %}
  task complain(input [8*40-1:0] fault);
    begin
      if (is_good) $display("socdft: %0s in cycle %0d", fault, cycle);
      is_good = 1'b0;
    end
  endtask

  task pulse;
    begin
      #1 clk = 1'b1;
      #4 clk = 1'b0;
      #1;
    end
  endtask

  initial begin
    #1 rst_n = 1'b0;
    #1 rst_n = 1'b1;
    for (cycle = 0; cycle < {{ cycles }}; cycle = cycle + 1) begin
      if (cycle == {{ cycles }} / 2) begin
        start = 1'b0;
        #20;
      end
      start = 1'b1;
      #4;
{%- for core in cores %}
      if (^dut_{{ loop.index0 }}.{{ core.compactor }}.signature === 1'bx) complain("an unknown is in the MISR");
{%- if has_checks %}
      if (fail_{{ loop.index0 }} && !failed_{{ loop.index0 }}) begin
        $display("socdft: {{ core.module }} fails after %0d cycles", cycle + 1);
        failed_{{ loop.index0 }} = 1'b1;
      end
{%- endif %}
      if (pass_{{ loop.index0 }} !== (cycle + 1 == {{ cycles }})) complain("the verdict is wrong");
{%- endfor %}
      pulse;
    end
    start = 1'b0;
    shift = 1'b1;
    repeat ({{ signature.width() }}) begin
      #4;
{%- for core in cores %}
      read_{{ loop.index0 }} = {out_{{ loop.index0 }}, read_{{ loop.index0 }}[{{ signature.left }}:1]};
{%- endfor %}
      pulse;
    end
{%- for core in cores %}
    $display("socdft: {{ core.module }} has the signature %h", read_{{ loop.index0 }});
    if (read_{{ loop.index0 }} !== {{ core.expected }}) complain("the signature is wrong");
{%- endfor %}
    if (is_good) $display("socdft: PASS");
    else $display("socdft: FAIL");
    $finish;
  end

endmodule
