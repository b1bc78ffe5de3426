// Runs a program on a bare PicoRV32 and on a wrapped one, and compares them in every half cycle.
module picorv32_bench;

  reg clk = 0, resetn = 0;
  always #5 clk = !clk;

  wire [70:0] bare, wrapped;
  wire [31:0] bare_data, wrapped_data;
  wire        bare_ready, wrapped_ready;

  picorv32 #(.ENABLE_MUL(1)) u_bare (
    .clk(clk), .resetn(resetn), .trap(bare[70]), .mem_instr(bare[69]), .mem_valid(bare[68]),
    .mem_wstrb(bare[67:64]), .mem_addr(bare[63:32]), .mem_wdata(bare[31:0]),
    .mem_ready(bare_ready), .mem_rdata(bare_data),
    .pcpi_wr(1'b0), .pcpi_rd(32'd0), .pcpi_wait(1'b0), .pcpi_ready(1'b0), .irq(32'd0)
  );

  // As in a chip's functional mode: wrstn is tied low, and wrck never runs.
  chip_cpu_wrapper u_wrapped (
    .clk(clk), .resetn(resetn), .trap(wrapped[70]), .mem_instr(wrapped[69]), .mem_valid(wrapped[68]),
    .mem_wstrb(wrapped[67:64]), .mem_addr(wrapped[63:32]), .mem_wdata(wrapped[31:0]),
    .mem_ready(wrapped_ready), .mem_rdata(wrapped_data),
    .pcpi_wr(1'b0), .pcpi_rd(32'd0), .pcpi_wait(1'b0), .pcpi_ready(1'b0), .irq(32'd0),
    .wrck(1'b0), .wrstn(1'b0), .select_wir(1'b0), .capture_wr(1'b0), .shift_wr(1'b0),
    .update_wr(1'b0), .wsi(1'b0), .wpi(4'd0),
    .seq_hold(1'b0), .seq_select(1'b0), .seq_shift(1'b0), .seq_capture(1'b0)
  );

  program_memory u_bare_memory (clk, bare[68:0], bare_ready, bare_data);
  program_memory u_wrapped_memory (clk, wrapped[68:0], wrapped_ready, wrapped_data);

`ifdef SYNTHESISED
  // Synthesis has given a value to what the source leaves unknown.
  wire agree = |(bare ^ wrapped) !== 1'b1;
`else
  wire agree = bare === wrapped;
`endif

  integer step;

  initial begin
    #2;
    for (step = 0; step < 4000 && agree && bare[70] !== 1'b1; step = step + 1) begin
      #5 resetn = step > 8;
    end
    if (!agree) $display("FAIL in half cycle %0d: %h, not %h", step, wrapped, bare);
    else $display("trap %b with the sum %0d", wrapped[70], u_wrapped_memory.words[16]);
    $finish;
  end

endmodule

// Holds a program that sums the squares of 1 to 10, in the word at address 64.
module program_memory (
  input  wire        clk,
  input  wire [68:0] request,  // {valid, write strobes, address, data}
  output reg         ready = 0,
  output reg  [31:0] data
);

  reg [31:0] words [0:31];

  initial begin
    words[0] = 32'h00a00093;  //       addi x1, x0, 10
    words[1] = 32'h04002023;  //       sw   x0, 64(x0)
    words[2] = 32'h04002103;  // loop: lw   x2, 64(x0)
    words[3] = 32'h021081b3;  //       mul  x3, x1, x1
    words[4] = 32'h00310133;  //       add  x2, x2, x3
    words[5] = 32'h04202023;  //       sw   x2, 64(x0)
    words[6] = 32'hfff08093;  //       addi x1, x1, -1
    words[7] = 32'hfe0096e3;  //       bne  x1, x0, loop
    words[8] = 32'h00100073;  //       ebreak
  end

  always @(posedge clk) begin
    ready <= request[68] === 1'b1 && !ready;
    data  <= words[request[38:34]];
    if (request[68] && &request[67:64]) words[request[38:34]] <= request[31:0];
  end

endmodule
