// Runs a March test, one operation in each step.
//
// The program is a table with a bit in each parameter for every operation. The operations of an
// element are applied to one address after another. Those up to LOOP_OP are repeated for each pass,
// and the rest follow the last. A block ends at a pause and at the end of the program. DRAIN steps
// without an operation follow it, in which its last read is judged. The program then goes on, or
// starts again for a retest.
//
//   up(r0,w1); pause     step      /"""""""""""""""""""""""""""\___
//   2 words, DRAIN = 3   operates  /"""""""""""""""\_______________
//                        address   < 0 | 0 | 1 | 1 >
module {{ name }} #(
  parameter integer            OP_BITS      = 1,
  parameter [OP_BITS-1:0]      LOOP_OP      = 0,
  parameter [OP_BITS-1:0]      LAST_OP      = 0,
  // It writes; its value is the background's complement; it is about the even and the odd lanes.
  parameter [2**OP_BITS-1:0]   WRITES       = 0,
  parameter [2**OP_BITS-1:0]   VALUES       = 0,
  parameter [2**OP_BITS-1:0]   EVEN_LANES   = 0,
  parameter [2**OP_BITS-1:0]   ODD_LANES    = 0,
  // Its element runs downwards; or only at address 0.
  parameter [2**OP_BITS-1:0]   DOWN         = 0,
  parameter [2**OP_BITS-1:0]   ONCE         = 0,
  // It is the last of its element; and in the last pass, of its block.
  parameter [2**OP_BITS-1:0]   ENDS_ELEMENT = 0,
  parameter [2**OP_BITS-1:0]   ENDS_BLOCK   = 0,
  parameter integer            PASS_BITS    = 1,
  parameter [PASS_BITS-1:0]    LAST_PASS    = 0,
  // A bit for each pass: it goes through the second port of an array that has one.
  parameter [2**PASS_BITS-1:0] SECOND_PORT  = 0,
  parameter integer            ADDRESS_BITS = 1,
  parameter [ADDRESS_BITS-1:0] LAST_ADDRESS = 0,
  parameter integer            DRAIN        = 3
) (
  input  wire                    wrck,
  input  wire                    wrstn,
  input  wire                    run,          // Low returns it to its start.
  input  wire                    step,
  output wire                    begins,       // The first step since then.
  output wire                    ends,         // The next step is the last of a block.
  output wire                    operates,
  output wire                    writes,
  output wire                    value,
  output wire [1:0]              lanes,
  output wire                    second_port,
  output wire [PASS_BITS-1:0]    pass,
  output wire [ADDRESS_BITS-1:0] address
);

  localparam [OP_BITS-1:0]      FIRST_OP      = 0;
  localparam [PASS_BITS-1:0]    FIRST_PASS    = 0;
  localparam [ADDRESS_BITS-1:0] FIRST_ADDRESS = 0;
  localparam [ADDRESS_BITS-1:0] START         = DOWN[0] ? LAST_ADDRESS : FIRST_ADDRESS;

  reg                    begun_q;
  reg [OP_BITS-1:0]      op_q;
  // The first operation of the present element.
  reg [OP_BITS-1:0]      element_q;
  reg [PASS_BITS-1:0]    pass_q;
  reg [ADDRESS_BITS-1:0] address_q;
  // A 1 for each step that is left of the drain.
  reg [DRAIN-1:0]        drain_q;

  wire last_address = ONCE[op_q] || address_q == (DOWN[op_q] ? FIRST_ADDRESS : LAST_ADDRESS);
  wire last_pass    = pass_q == LAST_PASS;
  wire loops        = op_q == LOOP_OP && !last_pass;

  wire [OP_BITS-1:0] next_op = loops || op_q == LAST_OP ? FIRST_OP : op_q + 1'b1;

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      begun_q   <= 1'b0;
      op_q      <= FIRST_OP;
      element_q <= FIRST_OP;
      pass_q    <= FIRST_PASS;
      address_q <= START;
      drain_q   <= {DRAIN{1'b0}};
    end else if (!run) begin
      begun_q   <= 1'b0;
      op_q      <= FIRST_OP;
      element_q <= FIRST_OP;
      pass_q    <= FIRST_PASS;
      address_q <= START;
      drain_q   <= {DRAIN{1'b0}};
    end else if (step) begin
      begun_q <= 1'b1;
      if (drain_q[0]) begin
        drain_q <= drain_q >> 1;
      end else if (!ENDS_ELEMENT[op_q]) begin
        op_q <= next_op;
      end else if (!last_address) begin
        op_q      <= element_q;
        address_q <= DOWN[op_q] ? address_q - 1'b1 : address_q + 1'b1;
      end else begin
        op_q      <= next_op;
        element_q <= next_op;
        address_q <= DOWN[next_op] ? LAST_ADDRESS : FIRST_ADDRESS;
        drain_q   <= {DRAIN{last_pass && ENDS_BLOCK[op_q]}};
        if (loops) begin
          pass_q <= pass_q + 1'b1;
        end else if (op_q == LAST_OP) begin
          pass_q <= FIRST_PASS;
        end
      end
    end
  end

  assign begins      = step && !begun_q;
  assign ends        = drain_q[1:0] == 2'b01;
  assign operates    = step && !drain_q[0];
  assign writes      = WRITES[op_q];
  assign value       = VALUES[op_q];
  assign lanes       = {ODD_LANES[op_q], EVEN_LANES[op_q]};
  assign second_port = SECOND_PORT[pass_q];
  assign pass        = pass_q;
  assign address     = address_q;

endmodule
