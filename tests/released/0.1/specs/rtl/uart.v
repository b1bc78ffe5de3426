// An example core: a serial transmitter with one scan chain, and a bidirectional handshake pin.
module uart #(
  parameter integer WIDTH = 8
) (
  input  wire             clk,
  input  wire             rst_n,
  input  wire [WIDTH-1:0] data,
  input  wire             send,
  output wire             tx,
  output wire             busy,
  input  wire             ready_i,
  output wire             ready_o,
  output wire             ready_oe,
  input  wire             se,
  input  wire             si0,
  output wire             so0
);

  // The frame leaves at bit 0. A 1 above the stop bit marks its end.
  reg [WIDTH+2:0] frame_q;

  always @(posedge clk or negedge rst_n) begin
    if (!rst_n) begin
      frame_q <= 1;
    end else if (se) begin
      frame_q <= {si0, frame_q[WIDTH+2:1]};
    end else if (busy) begin
      frame_q <= {1'b0, frame_q[WIDTH+2:1]};
    end else if (send && ready_i) begin
      frame_q <= {2'b11, data, 1'b0};
    end
  end

  assign busy     = |frame_q[WIDTH+2:1];
  assign tx       = frame_q[0];
  assign so0      = frame_q[0];
  assign ready_o  = 1'b0;
  assign ready_oe = busy;

endmodule
