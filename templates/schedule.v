// The test schedule: the only file that holds its times.
//
// test_run is sampled on the rising edge of wrck, and the outputs change on the falling edge. Cycle 0
// is the one after test_run is first seen high. test_done rises after the last cycle of the last
// test. A low test_run stops the schedule and returns it to its start.
module {{ name }} (
{{ ports }}
);

  localparam {{ counter }} TEST_CYCLES = {{ test_cycles }};

  reg run_q;
  reg hold_q;
  reg done_q;
  // The cycle that starts at the next falling edge.
  reg {{ counter }} cycle_q;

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
      cycle_q <= {{ zero }};
    end else begin
      hold_q  <= run_q;
      done_q  <= run_q && cycle_q == TEST_CYCLES;
      if (!run_q) begin
        cycle_q <= {{ zero }};
      end else if (cycle_q != TEST_CYCLES) begin
        cycle_q <= cycle_q + {{ one }};
      end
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
{% for row in table.rows %}
  {{ row.label }}
  assign starts[{{ loop.index0 }}] = cycle_q == {{ row.start }};
  assign ends[{{ loop.index0 }}]   = cycle_q == {{ row.end }};
{%- endfor %}

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      active_q <= {{ table.none }};
    end else begin
      active_q <= run_q ? (active_q | starts) & ~ends : {{ table.none }};
    end
  end

  assign active = wrstn ? active_q : {{ table.none }};
{%- endif %}

endmodule
