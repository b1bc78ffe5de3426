// Makes the data of a March test for one array, judges its reads, and keeps the first that fails.
//
// A read's data is sampled LATENCY steps after its address. `wrong_bits` has the outcome in the step
// after that, and `failed` from the next on. Under `shift` the register comes out from its lowest
// bit: `failed`, then the address and the wrong bits of the first failing read.
module {{ name }} #(
  parameter integer            WIDTH        = 1,
  parameter integer            ADDRESS_BITS = 1,
  parameter integer            LATENCY      = 1,
  // The lowest bit of an address that numbers its row.
  parameter integer            ROW_BIT      = 0,
  // The bits of the even lanes of the write mask.
  parameter [WIDTH-1:0]        EVEN_BITS    = 0,
  parameter integer            PASSES       = 1,
  parameter integer            PASS_BITS    = 1,
  // For each pass: the word at address 0, and whether odd rows and odd addresses invert it.
  parameter [PASSES*WIDTH-1:0] BACKGROUNDS  = 0,
  parameter [PASSES-1:0]       BY_ROW       = 0,
  parameter [PASSES-1:0]       BY_ADDRESS   = 0
) (
  input  wire                    wrck,
  input  wire                    wrstn,

  // From the controller.
  input  wire                    step,
  input  wire                    begins,
  input  wire                    reads,
  input  wire                    value,
  input  wire [1:0]              lanes,
  input  wire                    second_port,
  input  wire [PASS_BITS-1:0]    pass,
  input  wire [ADDRESS_BITS-1:0] address,

  // To and from the array.
  output wire [WIDTH-1:0]        write_data,
  output wire                    from_second,  // `read_data` must be that of the second port.
  input  wire [WIDTH-1:0]        read_data,

  output reg  [WIDTH-1:0]        wrong_bits,
  output reg  [ADDRESS_BITS-1:0] wrong_address,
  output wire                    failed,

  input  wire                    shift,
  input  wire                    scan_in
);

  localparam integer TAG    = 5 + PASS_BITS + ADDRESS_BITS;
  localparam integer RECORD = WIDTH + ADDRESS_BITS + 1;

  function [WIDTH-1:0] background(input [PASS_BITS-1:0] number, input odd_row, input odd_address);
    integer p;
    begin
      background = {WIDTH{1'b0}};
      for (p = 0; p < PASSES; p = p + 1) begin
        if (number == p[PASS_BITS-1:0]) begin
          background = BACKGROUNDS[p*WIDTH +: WIDTH]
                     ^ {WIDTH{(BY_ROW[p] && odd_row) != (BY_ADDRESS[p] && odd_address)}};
        end
      end
    end
  endfunction

  // What is known of each read while it is on its way.
  reg  [LATENCY*TAG-1:0]     tags_q;
  wire [(LATENCY+1)*TAG-1:0] tags = {tags_q, reads, second_port, value, lanes, pass, address};

  wire                    due;
  wire                    due_value;
  wire [1:0]              due_lanes;
  wire [PASS_BITS-1:0]    due_pass;
  wire [ADDRESS_BITS-1:0] due_address;

  assign {due, from_second, due_value, due_lanes, due_pass, due_address} = tags[LATENCY*TAG +: TAG];

  wire [WIDTH-1:0] left_out = (EVEN_BITS & {WIDTH{!due_lanes[0]}})
                            | (~EVEN_BITS & {WIDTH{!due_lanes[1]}});
  wire [WIDTH-1:0] expected = background(due_pass, due_address[ROW_BIT], due_address[0])
                            ^ {WIDTH{due_value}} ^ left_out;

  reg [RECORD-1:0] record_q;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      tags_q        <= {(LATENCY*TAG){1'b0}};
      wrong_bits    <= {WIDTH{1'b0}};
      wrong_address <= {ADDRESS_BITS{1'b0}};
      record_q      <= {RECORD{1'b0}};
    end else if (shift) begin
      record_q <= {scan_in, record_q[RECORD-1:1]};
    end else if (begins) begin
      // A test begins with a write, so no read is lost.
      tags_q     <= {(LATENCY*TAG){1'b0}};
      wrong_bits <= {WIDTH{1'b0}};
      record_q   <= {RECORD{1'b0}};
    end else if (step) begin
      tags_q        <= tags[LATENCY*TAG-1:0];
      wrong_bits    <= due ? read_data ^ expected : {WIDTH{1'b0}};
      wrong_address <= due_address;
      // With no `if`, so that in a simulation an unknown read does not count as a good one.
      record_q      <= !failed && |wrong_bits ? {wrong_bits, wrong_address, 1'b1} : record_q;
    end
  end

  assign write_data = background(pass, address[ROW_BIT], address[0]) ^ {WIDTH{value}};
  assign failed     = record_q[0];

endmodule
