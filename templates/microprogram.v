// The microprogrammed controller of a data path.
//
// It waits in step 0, which it carries out at an edge with `start` high. One step a clock follows.
{%- if sessions.is_some() %}
// While `testing` is high it stays in step 0, and gives the word of the `session` instead.
{%- else %}
// While `testing` is high it runs again and again, and `restart` takes it back to step 0.
{%- endif %}
module {{ name }} (
{{ ports }}
);

  reg {{ range }} step_q;
  wire running = step_q != {{ first }} || start{% if sessions.is_none() %} || testing{% endif %};

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      step_q <= {{ first }};
    end else if ({% if sessions.is_some() %}testing{% else %}restart{% endif %} || step_q == {{ last }}) begin
      step_q <= {{ first }};
    end else if (running) begin
      step_q <= step_q + {{ one }};
    end
  end

  always @(*) begin
{%- for line in defaults %}
    {{ line }};
{%- endfor %}
{%- if let Some(table) = sessions %}
    if (testing) begin
{% include "control_words.v" %}
    end else if (step_q != {{ first }}) begin
{%- else %}
    if (step_q != {{ first }}) begin
{%- endif %}
{%- let table = later_steps %}
{% include "control_words.v" %}
    end else if (running) begin
      {{ first_step.comment }}
{%- for line in first_step.lines %}
      {{ line }};
{%- endfor %}
    end
  end

endmodule
