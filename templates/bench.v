// Applies a test program to the chip's pins, and compares every unmasked output in every cycle.
//
//   inputs            X-----------------------X
//   compare                  ^
//   wrck              _________/""""""""""""\__
//   functional_clock  ____________/""""""\_____
//
// +vectors=FILE  After a title, a line is five hexadecimal numbers: the index of a 64-bit word of the
//                pins; its levels, expected values and compared bits; and the cycles to run then.
// +verbose       Report every mismatch, and the progress.
// +phases=N      Picks the phases of the clocks that run free. With 0 they all start together.
// +waves         Write {{ waves }}.
module {{ name }};

  localparam integer WORDS   = {{ words }};
  localparam integer OUTPUTS = {{ outputs }};
  localparam [63:0]  STEP    = 64'd{{ period }} / 10;
  localparam integer SHOWN   = 20;

  reg wrck = 1'b0;
  reg functional_clock = 1'b0;
  // Bit 0 is wrstn, which starts high so that the reset has an edge.
  reg [WORDS*64-1:0] drive = 1;
  reg [WORDS*64-1:0] drive_next = 1;
  reg apply = 1'b0;
  reg settled = 1'b0;

  // Through a register, since Verilator 5.006 can miss what a process with delays writes to a net.
  always @(posedge apply) drive <= drive_next;
{%- if let Some(half_period) = fast_half_period %}

  // It falls whenever wrck does, which is a whole number of tester cycles from the start.
  reg tam_clock = 1'b0;

  initial forever #{{ half_period }} tam_clock = !tam_clock;
{%- endif %}
{%- if !clocks.is_empty() %}

  function [63:0] phase(input [63:0] clock, input [63:0] period);
    reg [63:0] phases;
    begin
      if ($value$plusargs("phases=%d", phases) == 0) phases = 0;
      phase = 1 + ((phases * (2 * clock + 1) * 64'h9e3779b97f4a7c15) >> 32) % period;
    end
  endfunction
{%- endif %}
{%- for half_period in clocks %}

  reg clock_{{ loop.index0 }} = 1'b0;

  initial begin
    #(phase({{ loop.index0 }}, 2 * {{ half_period }}));
    forever #{{ half_period }} clock_{{ loop.index0 }} = !clock_{{ loop.index0 }};
  end
{%- endfor %}
{% for wire in wires %}
  wire [{{ wire.width() }}-1:0] {{ wire.name }};
{%- endfor %}

  {{ top }} dut (
    .{{ clock }}(wrck)
{%- if fast_half_period.is_some() %},
    .tam_clock(tam_clock)
{%- endif %}
{%- for (pin, value) in connections %},
    .{{ pin }}({{ value }})
{%- endfor %}
  );

  reg [WORDS*64-1:0] expected = 0;
  reg [WORDS*64-1:0] compared = 0;
  reg [OUTPUTS-1:0]  response;
  reg [WORDS*64-1:0] wrong;
  reg [63:0]         cycle = 0;
  reg [63:0]         mismatches = 0;
  reg                verbose;
  integer            word;
  integer            pin;
{%- if let Some(watch) = watch %}
{%- if watch.done.is_some() %}

  reg was_done = 1'b0;
{%- endif %}

  // Tells what depends on the repairs that the memories need, and so is not compared.
  task read_out;
    begin
      if (cycle >= 64'd{{ watch.first }} && cycle < 64'd{{ watch.end }} && response[{{ watch.wso }}] === 1'b1) begin
        $display("socdft: read 1 in cycle %0d", cycle);
      end
{%- if let Some(done) = watch.done %}
      if (!was_done && cycle != 0 && response[{{ done }}] === 1'b1) begin
        $display("socdft: done in cycle %0d", cycle);
        was_done = 1'b1;
      end
{%- endif %}
    end
  endtask
{%- endif %}

  task compare;
    begin
      response = {{ response }};
{%- if watch.is_some() %}
      if (verbose) read_out;
{%- endif %}
      if ((response & compared) !== expected) begin
        wrong = (response ^ expected) & compared;
        for (word = 0; word < WORDS; word = word + 1) begin
          if (wrong[word*64 +: 64] !== 64'd0) begin
            for (pin = word * 64; pin < word * 64 + 64; pin = pin + 1) begin
              if (wrong[pin] !== 1'b0) begin
                if (verbose || mismatches < SHOWN) begin
                  $display("socdft: mismatch in cycle %0d on output %0d expected %b got %b", cycle, pin,
                           expected[pin], response[pin]);
                end
                mismatches = mismatches + 1;
              end
            end
          end
        end
      end
    end
  endtask
{%- for monitor in monitors.clocks %}

  socdft_clock_monitor #(
    .NAME("{{ monitor.name }}"), .SHORTEST({{ monitor.shortest }}), .PERIOD({{ monitor.period }}), .SLACK({{ monitor.slack }})
  ) monitor_{{ loop.index0 }} (
    .watching(cycle >= {{ monitors.first_cycle }}), .clk({{ monitor.clock }}), .in_window({{ monitor.in_window }})
  );
{%- endfor %}
{%- for hazard in monitors.hazards %}

  socdft_hazard_monitor #(.NAME("{{ hazard.name }}"), .APART({{ hazard.apart }})) hazard_{{ loop.index0 }} (
    .first(monitor_{{ hazard.first }}.last_pulse), .second(monitor_{{ hazard.second }}.last_pulse)
  );
{%- endfor %}
{%- if let Some(fault) = fault %}

  {{ fault.description }}
  reg [{{ fault.width }}-1:0] faulty;

  // Each cycle frees the net, lets it settle, and forces it to what it should not be.
  always @(posedge apply or posedge settled) begin
    if (!settled) begin
      release {{ fault.net }};
    end else if (cycle >= {{ fault.first }} && cycle < {{ fault.end }}) begin
      faulty = {{ fault.net }} ^ {{ fault.flipped }};
      force {{ fault.net }} = faulty;
    end
  end
{%- endif %}
{%- if !array_faults.is_empty() %}

  // Injected faults.
  initial begin
    #1;
{%- for fault in array_faults %}
    {{ fault.description }}
    {{ fault.path }}.inject({{ fault.arguments }});
{%- endfor %}
  end
{%- endif %}

  reg [8*256-1:0] text;
  integer         vectors;
  reg [63:0]      index;
  reg [63:0]      levels;
  reg [63:0]      values;
  reg [63:0]      mask;
  reg [63:0]      cycles;

  initial begin
    verbose = $test$plusargs("verbose");
    if ($test$plusargs("waves")) begin
      $dumpfile("{{ waves }}");
      $dumpvars(0, {{ name }});
    end
    vectors = 0;
    if ($value$plusargs("vectors=%s", text)) vectors = $fopen(text, "r");
    if (vectors == 0 || $fgets(text, vectors) == 0) begin
      $display("socdft: FAIL: cannot read +vectors=FILE");
    end else begin
      #STEP;
      while ($fscanf(vectors, "%h %h %h %h %h", index, levels, values, mask, cycles) == 5) begin
        drive_next[index*64 +: 64] = levels;
        expected[index*64 +: 64]   = values;
        compared[index*64 +: 64]   = mask;
        while (cycles != 0) begin
          apply = 1'b1;
          // No edge of a faster test clock falls in this moment, in which a fault is lifted.
          #1          settled = 1'b1;
          #(3 * STEP - 1) compare;
          #STEP       wrck = 1'b1;
          apply = 1'b0;
          settled = 1'b0;
          #STEP       functional_clock = 1'b1;
          #(3 * STEP) functional_clock = 1'b0;
          #STEP       wrck = 1'b0;
          #STEP       cycle = cycle + 1;
          cycles = cycles - 1;
          if (verbose && cycle[11:0] == 0) begin
            $display("socdft: reached cycle %0d", cycle);
            $fflush;
          end
        end
      end
{%- for _ in monitors.clocks %}
      monitor_{{ loop.index0 }}.report;
      mismatches = mismatches + monitor_{{ loop.index0 }}.violations;
{%- endfor %}
{%- for _ in monitors.hazards %}
      mismatches = mismatches + hazard_{{ loop.index0 }}.violations;
{%- endfor %}
      // The last line is an index alone, so that a file that was cut short cannot pass.
      if (index != WORDS) begin
        $display("socdft: FAIL: the vectors end early, in cycle %0d", cycle);
      end else if (mismatches == 0) begin
        $display("socdft: PASS after %0d cycles", cycle);
      end else begin
        $display("socdft: FAIL after %0d cycles with %0d mismatches", cycle, mismatches);
      end
    end
    $finish;
  end

endmodule
