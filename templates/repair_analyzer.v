// Logs the faults of one array during its test, and then finds spares for them if there is any way.
//
// The log takes a failing read in every step. An entry is a row and its failing columns. A column that
// fails in more rows than there are spares must be replaced, and is logged no further. So an array that
// can be repaired fills at most ROWS * (COLUMNS + 1) entries, and one more is proof that it cannot.
//
// A fault that is not yet covered needs a spare for either its row or its column. The analysis tries
// every order of these choices: a step to start afresh, and one for each spare. It stays at the first
// order that covers all faults, and `unrepaired` is low a step later. A failing retest raises it again.
module {{ name }} #(
  // The spares.
  parameter integer ROWS        = 1,
  parameter integer COLUMNS     = 1,
  parameter integer WIDTH       = 2,
  parameter integer ROW_BITS    = 1,
  parameter integer COLUMN_BITS = 1,
  // From bit 0: each spare row and then each spare column, as what it replaces and a 1 above that.
  parameter integer REPAIR_BITS = ROWS * (ROW_BITS + 1) + COLUMNS * (COLUMN_BITS + 1)
) (
  input  wire                   wrck,
  input  wire                   wrstn,

  // The first step of the test, and any step of each stage.
  input  wire                   begins,
  input  wire                   tests,
  input  wire                   analyses,
  input  wire                   retests,

  // From the checker.
  input  wire [WIDTH-1:0]       wrong_bits,
  input  wire [ROW_BITS-1:0]    wrong_row,
  input  wire                   failed,

  // The repair register.
  input  wire [REPAIR_BITS-1:0] repair,
  output reg  [REPAIR_BITS-1:0] repair_next,
  output wire                   repair_load,

  output reg                    unrepaired,
  input  wire                   shift,
  input  wire                   scan_in
);

  localparam integer ENTRIES      = ROWS == 0 ? 1 : ROWS * (COLUMNS + 1);
  localparam integer SPARES       = ROWS + COLUMNS;
  localparam integer FIRST_COLUMN = ROWS * (ROW_BITS + 1);

  // An order has a 1 for each choice of a row, from bit 0 on.
  localparam [SPARES-1:0] FIRST_ORDER = ~({SPARES{1'b1}} << ROWS);
  localparam [SPARES-1:0] LAST_ORDER  = ~({SPARES{1'b1}} >> ROWS);
  localparam [SPARES:0]   FIRST_TURN  = 1;

  // The log. An entry with no column is free, and those come last.
  reg [ENTRIES*ROW_BITS-1:0] rows_q;
  reg [ENTRIES*WIDTH-1:0]    columns_q;
  reg [WIDTH-1:0]            must_q;
  reg                        overflow_q;

  // The analysis. `turn_q` has one bit set, and none once all orders have been tried.
  reg [SPARES-1:0]  order_q;
  reg [SPARES:0]    turn_q;
  reg [ENTRIES-1:0] replaced_rows_q;
  reg [WIDTH-1:0]   replaced_columns_q;

  // Word n has the columns that are in at least n entries.
  reg [(ROWS+1)*WIDTH-1:0] at_least;

  always @(*) begin : count_rows
    integer e;
    integer n;
    at_least            = {((ROWS+1)*WIDTH){1'b0}};
    at_least[WIDTH-1:0] = {WIDTH{1'b1}};
    for (e = 0; e < ENTRIES; e = e + 1) begin
      for (n = ROWS; n > 0; n = n - 1) begin
        at_least[n*WIDTH +: WIDTH] = at_least[n*WIDTH +: WIDTH]
                                   | (at_least[(n-1)*WIDTH +: WIDTH] & columns_q[e*WIDTH +: WIDTH]);
      end
    end
  end

  // The entry that has the failing row, or else the first free one, and its columns.
  reg [ENTRIES-1:0] entry;
  reg [WIDTH-1:0]   known;

  always @(*) begin : find_entry
    integer e;
    entry = {ENTRIES{1'b0}};
    known = {WIDTH{1'b0}};
    for (e = ENTRIES - 1; e >= 0; e = e - 1) begin
      if (~|columns_q[e*WIDTH +: WIDTH] || rows_q[e*ROW_BITS +: ROW_BITS] == wrong_row) begin
        entry    = {ENTRIES{1'b0}};
        entry[e] = 1'b1;
        known    = columns_q[e*WIDTH +: WIDTH];
      end
    end
  end

  wire [WIDTH-1:0] fresh  = wrong_bits & ~known & ~must_q;
  wire [WIDTH-1:0] full   = at_least[ROWS*WIDTH +: WIDTH];
  wire [WIDTH-1:0] logged = fresh & ~full;

  always @(posedge wrck) begin : log_faults
    integer e;
    if (begins) begin
      columns_q  <= {(ENTRIES*WIDTH){1'b0}};
      must_q     <= {WIDTH{1'b0}};
      overflow_q <= 1'b0;
    end else if (tests && |fresh) begin
      must_q     <= must_q | (fresh & full);
      overflow_q <= overflow_q || (|logged && ~|entry);
      for (e = 0; e < ENTRIES; e = e + 1) begin
        if (entry[e]) begin
          rows_q[e*ROW_BITS +: ROW_BITS] <= wrong_row;
          columns_q[e*WIDTH +: WIDTH]    <= known | logged;
        end
      end
    end
  end

  // The first entry with a fault that no spare covers, nor has to.
  reg [ENTRIES-1:0]  open_entry;
  reg [ROW_BITS-1:0] open_row;
  reg [WIDTH-1:0]    open_columns;

  always @(*) begin : find_open
    integer e;
    open_entry   = {ENTRIES{1'b0}};
    open_row     = {ROW_BITS{1'b0}};
    open_columns = {WIDTH{1'b0}};
    for (e = ENTRIES - 1; e >= 0; e = e - 1) begin
      if (!replaced_rows_q[e] && |(columns_q[e*WIDTH +: WIDTH] & ~replaced_columns_q & ~must_q)) begin
        open_entry    = {ENTRIES{1'b0}};
        open_entry[e] = 1'b1;
        open_row      = rows_q[e*ROW_BITS +: ROW_BITS];
        open_columns  = columns_q[e*WIDTH +: WIDTH] & ~replaced_columns_q & ~must_q;
      end
    end
  end

  wire [WIDTH-1:0] owed       = must_q & ~replaced_columns_q;
  wire [WIDTH-1:0] candidates = |owed ? owed : open_columns;
  wire [WIDTH-1:0] column     = candidates & -candidates;
  wire             solved     = !overflow_q && ~|candidates;

  wire chooses_row  = |(turn_q[SPARES:1] & order_q);
  wire takes_row    = chooses_row && |open_entry;
  wire takes_column = |(turn_q[SPARES:1] & ~order_q) && |candidates;

  // The choice goes to the first spare of its kind that is free.
  always @(*) begin : allocate
    integer             n;
    integer             b;
    reg [ROW_BITS:0]    of_row;
    reg [COLUMN_BITS:0] of_column;
    reg [1:0]           wanted;
    of_row    = {1'b1, open_row};
    of_column = {1'b1, {COLUMN_BITS{1'b0}}};
    for (n = 0; n < WIDTH; n = n + 1) begin
      if (column[n]) of_column = of_column | n[COLUMN_BITS:0];
    end
    wanted      = {takes_column, takes_row};
    repair_next = turn_q[0] ? {REPAIR_BITS{1'b0}} : repair;
    for (n = 0; n < ROWS; n = n + 1) begin
      if (wanted[0] && !repair[n*(ROW_BITS+1) + ROW_BITS]) begin
        for (b = 0; b <= ROW_BITS; b = b + 1) repair_next[n*(ROW_BITS+1) + b] = of_row[b];
        wanted[0] = 1'b0;
      end
    end
    for (n = 0; n < COLUMNS; n = n + 1) begin
      if (wanted[1] && !repair[FIRST_COLUMN + n*(COLUMN_BITS+1) + COLUMN_BITS]) begin
        for (b = 0; b <= COLUMN_BITS; b = b + 1) begin
          repair_next[FIRST_COLUMN + n*(COLUMN_BITS+1) + b] = of_column[b];
        end
        wanted[1] = 1'b0;
      end
    end
  end

  // The next larger number with as many ones.
  wire [SPARES-1:0] lowest  = order_q & -order_q;
  wire [SPARES-1:0] carried = order_q + lowest;
  reg  [SPARES-1:0] next_order;

  always @(*) begin : advance
    integer n;
    next_order = carried;
    for (n = 0; n < SPARES; n = n + 1) begin
      if (lowest[n]) next_order = carried | ((order_q ^ carried) >> (n + 2));
    end
  end

  // An array that has not failed keeps the repair that it was given.
  assign repair_load = analyses && failed && !solved;

  always @(posedge wrck) begin
    if (begins) begin
      order_q <= FIRST_ORDER;
      turn_q  <= FIRST_TURN;
    end else if (repair_load) begin
      turn_q <= {turn_q[SPARES-1:0], turn_q[SPARES] && order_q != LAST_ORDER};
      if (turn_q[SPARES]) order_q <= next_order;
    end
    if (begins || (repair_load && turn_q[0])) begin
      replaced_rows_q    <= {ENTRIES{1'b0}};
      replaced_columns_q <= {WIDTH{1'b0}};
    end else if (repair_load) begin
      if (takes_row) replaced_rows_q <= replaced_rows_q | open_entry;
      if (takes_column) replaced_columns_q <= replaced_columns_q | column;
    end
  end

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      unrepaired <= 1'b0;
    end else if (shift) begin
      unrepaired <= scan_in;
    end else if (begins) begin
      unrepaired <= 1'b0;
    end else if (analyses) begin
      unrepaired <= !solved;
    end else if (retests) begin
      unrepaired <= unrepaired || |wrong_bits;
    end
  end

endmodule
