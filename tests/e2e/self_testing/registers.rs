//! `socdft block`: the test registers against their mode tables, in both simulators.

use super::{assert_lints, simulate};
use crate::harness::Sandbox;

/// Each block of 5 bits, under the name that the bench gives it.
const BLOCKS: [(&str, &str); 5] = [
    ("bilbo5", "bilbo --width 5"),
    ("cbilbo5", "cbilbo --polynomial 5,2,0"),
    ("cstp5", "cstp --width 5"),
    ("source", "accumulator --width 5 --increment 11 --name source"),
    ("compactor", "accumulator --width 5 --compactor --name compactor"),
];

/// A step multiplies by x, modulo x^5 + x^2 + 1. The compactor sums modulo 31.
const BENCH: &str = r#"module bench;
  reg clk = 0, rst_n = 1, b1, b2, compact, scan_in;
  reg [4:0] d, r, bilbo, first, second, ring, count;
  wire [4:0] q0, q1, signature, q2, q3, q4;
  wire out0, out1;
  integer cycle, sum;
  bilbo5 a (clk, rst_n, b1, b2, compact, scan_in, out0, d, q0);
  cbilbo5 b (clk, rst_n, b1, b2, compact, scan_in, out1, d, q1, r, signature);
  cstp5 c (clk, rst_n, b1, q2[4], d, q2);
  source e (clk, rst_n, b1 & b2, d, compact, q3);
  compactor f (clk, rst_n, b1 & b2, d, compact, r, q4);
  function [4:0] step(input [4:0] it); step = (it << 1) ^ (it[4] ? 5'b00101 : 5'b0); endfunction
  initial begin
    #1 rst_n = 0; #1 rst_n = 1;
    {bilbo, first, second, ring, count, sum} = 0;
    for (cycle = 0; cycle < 2000; cycle = cycle + 1) begin
      {b1, b2, compact, scan_in, d, r} = $random;
      #1 if ({q0, q1, signature, q2, q3, out0, out1} !== {bilbo, first, second, ring, count, bilbo[0], second[0]}
             || q4 % 31 !== sum % 31) $display("differs in cycle %0d", cycle);
      second = !b1 && !b2 ? {first[0], second[4:1]} : compact ? step(second) ^ r : 0;
      case ({b1, b2})
        2'b11: {bilbo, first} = {d, d};
        2'b00: {bilbo, first} = {~scan_in, bilbo[4:1], ~scan_in, first[4:1]};
        2'b01: {bilbo, first} = 0;
        2'b10: {bilbo, first} = {step(bilbo) ^ (d & {5{compact}}), step(first)};
      endcase
      ring = b1 ? d ^ {ring[3:0], ring[4]} : d;
      count = b1 && b2 ? d : compact ? count + 11 : count;
      sum = b1 && b2 ? d : compact ? sum + r : sum;
      clk = 1; #1 clk = 0;
    end
    $display("ended");
    $finish;
  end
endmodule
"#;

fn block(sandbox: &Sandbox, arguments: &str) -> crate::harness::Run {
    sandbox.socdft(&Vec::from_iter(["block"].into_iter().chain(arguments.split(' '))))
}

#[test]
fn the_registers_follow_their_mode_tables() {
    let (sandbox, files) = (Sandbox::new(), BLOCKS.map(|it| format!("{}.v", it.0)));
    for ((name, arguments), file) in BLOCKS.into_iter().zip(&files) {
        let text = block(&sandbox, arguments).exits(0).stdout;
        let command =
            text.lines().find_map(|it| it.strip_prefix("// Regenerate with: socdft block "));
        assert_eq!(block(&sandbox, command.unwrap()).exits(0).stdout, text);
        assert_lints(sandbox.write(file, text), name, &[file]);
    }
    let files = files.each_ref().map(String::as_str);
    let script = format!("read_verilog {}; synth -noabc; check -assert", files.join(" "));
    sandbox.tool("yosys", &["-q", "-p", &script]).exits(0);
    for simulator in ["icarus", "verilator"] {
        simulate(sandbox.write("bench.v", BENCH), simulator, &files);
    }
    // The bench must notice a register that departs from its table.
    sandbox.write("bilbo5.v", sandbox.read("bilbo5.v").replace("~scan_in", "scan_in"));
    assert!(std::panic::catch_unwind(|| simulate(&sandbox, "icarus", &files)).is_err());
}

#[test]
fn bad_sizes_are_refused() {
    let sandbox = Sandbox::new();
    block(&sandbox, "bilbo --width 1").exits(2).says("from 2 to 256");
    block(&sandbox, "cstp --width 1").exits(2).says("2..=4096");
    block(&sandbox, "accumulator --width 4 --increment 17").exits(2).says("needs 5 bits");
    block(&sandbox, "accumulator --width 4 --increment 6").exits(0).says("never changes");
    block(&sandbox, "accumulator --width 4 --increment 5 --compactor").exits(2);
    block(&sandbox, "cbilbo --width 4 --name divided").exits(2).says("name of a signal");
}
