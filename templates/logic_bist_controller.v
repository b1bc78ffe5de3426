// Controller of a logic self-test. It counts the steps of a round, the rounds of a session, and the
// sessions. A round applies one pattern: shifts that load it and unload the response before it, any
// launch, and a capture. A session may end with a flush, which is a round of shifts alone.
//
// The test takes {{ cycles }} clocks with `start` high: one to begin, the sessions, and one with `done`
// high. It holds while the clock is stopped, and a clock with `start` low takes it back to the
// beginning.
{%- if is_falling %}
//
// The core has flip-flops on the falling edge, so the outputs change on that edge, after all have acted.
{%- endif %}
module {{ name }} (
{{ ports }}
);

  localparam [1:0] Idle    = 2'd0;
  localparam [1:0] Running = 2'd1;
  localparam [1:0] Done    = 2'd2;
{% for (constant, range, value) in constants %}
  localparam {{ range }} {{ constant }} = {{ value }};
{%- endfor %}

  reg [1:0] phase_q;
{%- for counter in counters %}
  reg {{ counter.range }} {{ counter.name }}_q;
{%- endfor %}
{%- if has_chains %}
  // The chains hold a response that has yet to leave them.
  reg pending_q;
{%- endif %}
{% if is_falling %}
  reg run;

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      run <= 1'b0;
    end else begin
      run <= start;
    end
  end
{%- else %}
  wire run = start;
{%- endif %}

  assign session = {% if has_sessions %}session_q{% else %}1'b0{% endif %};
  assign round   = round_q;
  assign step    = {% if has_steps %}step_q{% else %}1'b0{% endif %};

  wire running = phase_q == Running;
  wire loading = {% if has_chains %}step <= LastShift{% else %}1'b0{% endif %};

  assign flushing = flushes && round == last_round;
{%- if !has_waits %}
  assign advance  = running;
{%- else if !has_chains %}
  assign advance  = running && (step != 0 || waited_q == slowdown);
{%- else if has_launch %}
  // The chains rest for a cycle before the launch.
  assign advance  = running && (loading ? waited_q == slowdown : step != FirstLaunch || waited_q[0]);
{%- else %}
  assign advance  = running && (!loading || waited_q == slowdown);
{%- endif %}

  wire round_ends   = advance && step == (flushing ? LastShift : Capture);
  wire session_ends = round_ends && round == last_round;

  assign busy         = phase_q != Idle;
  assign done         = phase_q == Done;
  assign clear        = start && !busy;
  assign load         = !busy || session_ends;
  assign next_session = busy ? session + 1'b1 : {{ first_session }};
  assign shift        = loading{% if launches_by_shift %} || step == LaunchShift{% endif %};
  assign pulse        = advance && (wanted || flushing);
  assign applying     = running && wanted && !loading;
  assign capture      = pulse && step == Capture;
  assign unload       = {% if has_chains %}pulse && loading && pending_q{% else %}1'b0{% endif %};

  always @({% if is_falling %}negedge{% else %}posedge{% endif %} clk or negedge rst_n) begin
    if (!rst_n) begin
      phase_q <= Idle;
    end else if (!run || done) begin
      phase_q <= Idle;
    end else if (session_ends && session == LastSession) begin
      phase_q <= Done;
    end else begin
      phase_q <= Running;
    end
  end

  always @({% if is_falling %}negedge{% else %}posedge{% endif %} clk) begin
{%- for counter in counters %}
    if (!running{% if !counter.wraps.is_empty() %} || {{ counter.wraps }}{% endif %}) begin
      {{ counter.name }}_q <= {{ counter.zero }};
    end else{% if !counter.counts.is_empty() %} if ({{ counter.counts }}){% endif %} begin
      {{ counter.name }}_q <= {{ counter.name }}_q + 1'b1;
    end
{%- endfor %}
{%- if has_chains %}
    pending_q <= running && (capture || (pending_q && !(unload && step == LastShift)));
{%- endif %}
  end

endmodule
