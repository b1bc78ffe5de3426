// The test schedule: the only file that holds its times.
//
// test_run is sampled on the rising edge of wrck, and the outputs change on the falling edge. Cycle 0
// is the one after test_run is first seen high. test_done rises after the last cycle of the last
// test. A low test_run stops the schedule and returns it to its start.
module {{ name }} (
{{ ports }}
);
{%- if let Some(clock) = clock %}

  localparam {{ clock.range }} TEST_CYCLES = {{ clock.test_cycles }};
{%- endif %}

  reg run_q;
  reg hold_q;
  reg done_q;
{%- if let Some(clock) = clock %}
  // The cycle that starts at the next falling edge.
  reg {{ clock.range }} cycle_q;
{%- else %}
  // The last token has arrived.
  wire finishes;
{%- endif %}
{%- if abort.is_some() %}
  // A self-test has failed.
  wire stop;
{%- endif %}
{%- if early.is_some() %}
  // All that is left is skipped, since no memory is pending.
  wire all_passed;
{%- endif %}

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      run_q <= 1'b0;
    end else begin
      run_q <= test_run;
    end
  end

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      hold_q  <= 1'b0;
      done_q  <= 1'b0;
{%- if let Some(clock) = clock %}
      cycle_q <= {{ clock.zero }};
{%- endif %}
    end else begin
      hold_q  <= run_q;
      done_q  <= run_q && {% if early.is_some() %}(all_passed || {{ is_done }}){% else %}{{ is_done }}{% endif %};
{%- if let Some(clock) = clock %}
      if (!run_q) begin
        cycle_q <= {{ clock.zero }};
      end else if (cycle_q != TEST_CYCLES) begin
        cycle_q <= cycle_q + {{ clock.one }};
      end
{%- endif %}
    end
  end

  // A wrstn that is tied low has no edge, so a simulator never resets the flip-flops.
  assign hold      = hold_q && wrstn;
  assign test_done = done_q;
{%- if let Some(table) = table %}

  // Each test is active from its first cycle up to, but not in, its second.
  wire {{ table.range }} starts;
  wire {{ table.range }} ends;
  reg  {{ table.range }} active_q;
{%- for bus in table.buses %}

  // The address of the test that starts next, or zero.
  reg {{ bus.range }} {{ bus.name }};

  always @(*) begin
    case (cycle_q)
{%- for (start, address) in bus.messages %}
      {{ start }}: {{ bus.name }} = {{ address }};
{%- endfor %}
      default: {{ bus.name }} = {{ bus.idle }};
    endcase
  end
{%- endfor %}
{%- if !table.rows.is_empty() %}
{% for row in table.rows %}
  {{ row.label }}
  assign starts[{{ loop.index0 }}] = cycle_q == {{ row.start }};
  assign ends[{{ loop.index0 }}]   = cycle_q == {{ row.end }};
{%- endfor %}
{%- endif %}
{%- if clock.is_none() %}
  wire unused_finish;
{%- if early.is_some() %}
  wire clean_ends;
  wire unused_clean;
  reg  clean_q;
{%- endif %}
{%- endif %}
{%- for local in table.locals %}

  {{ local.label }}
  {{ local.module }} #(
    .WIDTH  ({{ local.width }}),
    .WAIT   ({{ local.wait }}),
    .LENGTH ({{ local.length }})
  ) u_control_{{ loop.index0 }} (
    .wrck   (wrck),
    .wrstn  (wrstn),
    .run    (run_q),
    .go     ({{ local.go }}),
    .starts ({{ local.starts }}),
    .ends   ({{ local.ends }})
  );
{%- endfor %}
{%- if let Some(abort) = abort %}

  {{ abort.module }} #(
    .ROWS ({{ abort.rows }}),
    .BITS ({{ abort.bits }})
  ) u_abort_control (
    .wrck         (wrck),
    .wrstn        (wrstn),
    .run          (run_q),
    .failing      (failing),
    .failed_early (failed_early),
    .ends         (ends),
    .stop         (stop),
    .test_fail    (test_fail)
  );
{%- endif %}

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      active_q <= {{ table.none }};
    end else begin
      active_q <= run_q{% if abort.is_some() %} && !stop{% endif %} ? (active_q | {% if skips %}(starts & ~skips){% else %}starts{% endif %}) & ~ends : {{ table.none }};
    end
  end

  assign active = wrstn ? active_q : {{ table.none }};
{%- if let Some(early) = early %}
{%- if clock.is_none() %}

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      clean_q <= 1'b0;
    end else begin
      clean_q <= run_q && (clean_q || clean_ends);
    end
  end

  assign all_passed = (clean_q || clean_ends) && !pending && ~|(active_q & ~ends);
{%- else %}

  assign all_passed = cycle_q >= {{ early }} && !pending && ~|(active_q & ~ends);
{%- endif %}
{%- endif %}
{%- endif %}

endmodule
