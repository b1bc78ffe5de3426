// Plays a generated chip's whole test program to it over one set of wires.
//
// While its schedule runs, a word is its tam_in and the answer its tam_out. Otherwise a word is
// {wsi, select_wir, operation} and the answer {test_done, wso}. A high wsi with no operation starts the
// schedule, and the chip's test_done ends it.
module {{ name }} #(
  parameter integer TAM_WIDTH = 4,
  parameter integer WIDTH     = 4   // TAM_WIDTH, but at least 4.
) (
  input  wire                 wrck,   // The chip's own, which pulses once a word.
  input  wire                 wrstn,  // The chip's own, which is low outside its test.
  input  wire [WIDTH-1:0]     word,
  output reg  [WIDTH-1:0]     answer,

  output wire                 select_wir,
  output wire                 capture_wr,
  output wire                 shift_wr,
  output wire                 update_wr,
  output wire                 wsi,
  input  wire                 wso,
  output wire                 test_run,
  input  wire                 test_done,
  output wire [TAM_WIDTH-1:0] tam_in,
  input  wire [TAM_WIDTH-1:0] tam_out
);

  localparam [1:0] NONE    = 2'd0;
  localparam [1:0] CAPTURE = 2'd1;
  localparam [1:0] SHIFT   = 2'd2;
  localparam [1:0] UPDATE  = 2'd3;

  reg started_q;

  wire       running = started_q && !test_done;
  wire [3:0] command = started_q ? 4'd0 : word[3:0];
  wire       start   = command[3] && command[1:0] == NONE;

  assign capture_wr = command[1:0] == CAPTURE;
  assign shift_wr   = command[1:0] == SHIFT;
  assign update_wr  = command[1:0] == UPDATE;
  assign select_wir = command[2];
  assign wsi        = command[3] && !start;
  assign test_run   = start || running;
  assign tam_in     = running ? word[TAM_WIDTH-1:0] : {TAM_WIDTH{1'b0}};

  always @* begin
    answer = {WIDTH{1'b0}};
    if (running) begin
      answer[TAM_WIDTH-1:0] = tam_out;
    end else begin
      answer[1:0] = {test_done, wso};
    end
  end

  always @(posedge wrck or negedge wrstn) begin
    if (!wrstn) begin
      started_q <= 1'b0;
    end else begin
      started_q <= test_run;
    end
  end

endmodule
