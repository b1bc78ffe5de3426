// Stops the schedule at the first self-test that fails, and tells which one it was.
//
// `failing` and `failed_early` are sampled on the rising edge of wrck. The first counts in the last
// cycle of a test, and the second in any. From the next cycle on test_fail sends a 1 and then the
// test's row of the table, the lowest bit first, and stays high after that. Of tests that fail
// together, the lowest row is told.
//
//   ROWS = 4, row 2 fails     active[2]  """\_________
//                             stop       _/"""""""""""
//                             test_fail  ___/"\_/"""""
module {{ name }} #(
  parameter integer ROWS = 1,
  parameter integer BITS = 1
) (
  input  wire            wrck,
  input  wire            wrstn,
  input  wire            run,
  input  wire [ROWS-1:0] failing,
  input  wire [ROWS-1:0] failed_early,
  input  wire [ROWS-1:0] ends,
  output wire            stop,
  output wire            test_fail
);

  reg [ROWS-1:0] failing_q;
  reg [ROWS-1:0] early_q;
  reg            stopped_q;
  reg [BITS:0]   report_q;

  wire [ROWS-1:0] failed = (failing_q & ends) | early_q;

  reg [BITS-1:0] first;
  integer        row;

  always @(*) begin
    first = {BITS{1'b0}};
    for (row = ROWS - 1; row >= 0; row = row - 1) begin
      if (failed[row]) first = row[BITS-1:0];
    end
  end

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      failing_q <= {ROWS{1'b0}};
      early_q   <= {ROWS{1'b0}};
    end else begin
      failing_q <= failing;
      early_q   <= failed_early;
    end
  end

  always @(negedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      stopped_q <= 1'b0;
      report_q  <= {(BITS + 1){1'b0}};
    end else if (!run) begin
      stopped_q <= 1'b0;
      report_q  <= {(BITS + 1){1'b0}};
    end else if (stopped_q) begin
      report_q  <= {1'b1, report_q[BITS:1]};
    end else if (|failed) begin
      stopped_q <= 1'b1;
      report_q  <= {first, 1'b1};
    end
  end

  assign stop      = stopped_q || |failed;
  assign test_fail = report_q[0];

endmodule
