// Drives the chip's JTAG pins by the letters of OpenOCD's remote_bitbang protocol, from standard input.
// The cores are held in reset. A full stop asks for the answers so far.
module {{ name }};

  localparam [63:0] STEP = 64'd{{ period }} / 10;

  reg       tck = 1'b0;
  reg       functional_clock = 1'b0;
  reg [3:0] levels = 4'b0110;
  reg [3:0] levels_next = 4'b0110;
  reg       apply = 1'b0;
  reg       settled = 1'b0;
  wire      in_reset, trst_n, tms, tdi, tdo, tdo_oe;

  // Through a register, since Verilator 5.006 can miss what a process with delays writes to a net.
  always @(posedge apply) levels <= levels_next;

  assign {in_reset, trst_n, tms, tdi} = levels;
{%- for half_period in clocks %}

  reg clock_{{ loop.index0 }} = 1'b0;

  initial forever #{{ half_period }} clock_{{ loop.index0 }} = !clock_{{ loop.index0 }};
{%- endfor %}

  {{ top }} dut (
    .tck(tck),
    .tdo(tdo),
    .tdo_oe(tdo_oe)
{%- for (pin, value) in connections %},
    .{{ pin }}({{ value }})
{%- endfor %}
  );
{%- if let Some((net, width, flipped)) = fault %}

  reg [{{ width }}-1:0] faulty;

  // Each half cycle frees the net, lets it settle, and forces it to what it should not be.
  always @(posedge apply or posedge settled) begin
    if (!settled) begin
      release {{ net }};
    end else if (!tck) begin
      faulty = {{ net }} ^ {{ flipped }};
      force {{ net }} = faulty;
    end
  end
{%- endif %}

  // The other pins change while tck is low.
  task half_cycle(input level);
    begin
      if (!level) tck = 1'b0;
      #STEP apply = 1'b1;
      #STEP settled = !tck;
      #STEP tck = level;
      apply = 1'b0;
      settled = 1'b0;
      #STEP functional_clock = level;
      #STEP functional_clock = 1'b0;
    end
  endtask

  integer letters;
  integer letter;

  initial begin
    half_cycle(1'b0);
    levels_next[3:2] = 2'b10;
    repeat (3) begin
      half_cycle(1'b1);
      half_cycle(1'b0);
    end
    levels_next[2] = 1'b1;
    letters = $fopen("/dev/stdin", "r");
    letter = $fgetc(letters);
    while (letter >= 0) begin
      if (letter == ".") begin
        $display("socdft: done");
        $fflush;
      end else if (letter == "R") begin
        // With a pull-up.
        $display("socdft: %b", tdo || !tdo_oe);
      end else if (letter >= "r") begin
        levels_next[2] = letter < "t";
        half_cycle(tck);
      end else begin
        levels_next[1:0] = letter[1:0];
        half_cycle(letter[2]);
      end
      letter = $fgetc(letters);
    end
    $finish;
  end

endmodule
