// The session controller of a block that tests itself.
//
// With `start` high it goes through its table, a clock at a time, in {{ cycles }} clocks. A row lasts
// `last_count` + 1 clocks, and its signatures are compared in the last of them. `pass` is high in
// the last clock of all if none differed. A clock with `start` low, or `rst_n` low, rewinds it.
//   seeding   the generators take their seeds
//   clearing  the signature registers are cleared
module {{ name }} (
{{ ports }}
);

  reg {{ rows.range }} row_q;
  reg {{ counts.range }} count_q, last_count;
  reg failed_q, differs;
  wire test_ends = row_ends && row_q == {{ last_row }};

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      row_q    <= {{ rows.zero }};
      count_q  <= {{ counts.zero }};
      failed_q <= 1'b0;
    end else if (!start || test_ends) begin
      row_q    <= {{ rows.zero }};
      count_q  <= {{ counts.zero }};
      failed_q <= 1'b0;
    end else if (row_ends) begin
      row_q    <= row_q + {{ rows.one }};
      count_q  <= {{ counts.zero }};
      failed_q <= failed_q || differs;
    end else begin
      count_q <= count_q + {{ counts.one }};
    end
  end

  always @(*) row_ends = start && count_q == last_count;
  always @(*) pass = test_ends && !failed_q && !differs;

  always @(*) begin
{%- for line in defaults %}
    {{ line }};
{%- endfor %}
    if (start) begin
{% include "control_words.v" %}
    end
  end

  always @(*) begin
    differs = 1'b0;
    if (start) begin
{%- let table = checks %}
{% include "control_words.v" %}
    end
  end

endmodule
