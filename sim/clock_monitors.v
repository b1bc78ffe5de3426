
// Watches the clock of one domain: no phase may be shorter than SHORTEST, and a capture window may hold
// one pulse, or two that are a functional PERIOD apart. Times are in picoseconds.
module socdft_clock_monitor #(
  parameter        NAME     = "",
  parameter [63:0] SHORTEST = 1,
  parameter [63:0] PERIOD   = 2,
  parameter [63:0] SLACK    = 0
) (
  input wire watching,
  input wire clk,
  input wire in_window
);

  reg [63:0] last_edge  = 0;
  reg [63:0] last_pulse = 0;
  reg [63:0] opened     = 0;
  reg [63:0] shortest   = ~64'd0;
  reg [63:0] launches   = 0;
  reg [63:0] measured   = 0;
  reg [63:0] violations = 0;
  reg [63:0] pulses     = 0;

  always @(posedge in_window) opened = $time;

  always @(posedge clk or negedge clk) begin
    if (watching) begin
      if ($time - last_edge < shortest) shortest = $time - last_edge;
      if ($time - last_edge < SHORTEST || (clk !== 1'b0 && clk !== 1'b1)) begin
        $display("socdft: violation in %0s at %0d ps: a runt pulse of %0d ps", NAME, $time, $time - last_edge);
        violations = violations + 1;
      end
      if (clk && in_window) begin
        pulses = last_pulse > opened ? pulses + 1 : 1;
        if (pulses > 1) begin
          launches = launches + 1;
          measured = $time - last_pulse;
          if (pulses > 2 || measured + SLACK < PERIOD || measured > PERIOD + SLACK) begin
            $display("socdft: violation in %0s at %0d ps: pulse %0d of a window comes after %0d ps, and a period is %0d ps",
                     NAME, $time, pulses, measured, PERIOD);
            violations = violations + 1;
          end
        end
        last_pulse = $time;
      end
    end
    last_edge = $time;
  end

  task report;
    $display("socdft: clock %0s pulse %0d launches %0d launch-to-capture %0d", NAME, shortest, launches, measured);
  endtask

endmodule

// Watches two domains that exchange data unsafely: their latest pulses must be APART.
module socdft_hazard_monitor #(
  parameter        NAME  = "",
  parameter [63:0] APART = 1
) (
  input wire [63:0] first,
  input wire [63:0] second
);

  reg [63:0] violations = 0;

  initial forever begin
    @(first or second);
    if (first != 0 && second != 0 && first < second + APART && second < first + APART) begin
      $display("socdft: violation in %0s at %0d ps: they are clocked together", NAME, $time);
      violations = violations + 1;
    end
  end

endmodule
