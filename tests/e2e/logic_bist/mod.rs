//! Logic self-test: `socdft bist` on netlists alone, and `logic_bist` in a chip.

mod chips;
mod figures;
mod hardware;
mod software;

use std::fs;

use serde_json::Value;

use crate::harness::{Sandbox, repository};

/// Two clocks and both edges, a clock and a reset made inside, a latch, and names that are ours too.
const AWKWARD: &str = r"
module awkward (
  input wire [1:0] clocks, input wire rst_n, input wire [0:3] data, input wire testing,
  input wire self_test_start, output wire [2:0] \output , output wire through
);
  reg [2:0] early, late, other;
  reg half, slow, held;
  always @(posedge clocks[0] or negedge rst_n) if (!rst_n) early <= 0; else early <= early + data[0:2];
  always @(negedge clocks[0]) late <= early ^ {late[1:0], testing};
  always @(posedge clocks[1]) other <= (other & late) ^ {held, slow, self_test_start};
  always @(posedge clocks[0]) half <= !half;
  wire clear = &early;
  always @(posedge half or posedge clear) if (clear) slow <= 0; else slow <= data[3] | other[0];
  always @* if (testing) held = data[0];
  assign \output = other | late;
  assign through = data[3];
endmodule
";

/// With the example netlists, as `<name>.bench`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["lock", "compare", "arbiter"] {
        let text = fs::read(repository(&format!("specs/rtl/{name}.bench"))).unwrap();
        sandbox.write(&format!("{name}.bench"), text);
    }
    sandbox
}

/// Writes `awkward.json`.
fn add_awkward(sandbox: &Sandbox, verilog: &str) {
    sandbox.write("awkward.v", verilog);
    let script = "read_verilog awkward.v; synth -flatten -top awkward; write_json awkward.json";
    sandbox.tool("yosys", &["-q", "-p", script]).exits(0);
}

/// The figures of `socdft bist`, whose arguments are parted by spaces.
#[track_caller]
fn bist(sandbox: &Sandbox, arguments: &str) -> Value {
    let arguments = ["bist", "--json"].into_iter().chain(arguments.split_whitespace());
    sandbox.socdft(&Vec::from_iter(arguments)).exits(0).json()
}

#[track_caller]
fn number(figures: &Value, pointer: &str) -> u64 {
    let value = figures.pointer(&format!("/{pointer}")).and_then(Value::as_u64);
    value.unwrap_or_else(|| panic!("no {pointer} in {figures}"))
}

#[track_caller]
fn assert_complete(figures: &Value) {
    let untestable = number(figures, "redundant") + number(figures, "blocked");
    assert_eq!(number(figures, "detected") + untestable, number(figures, "faults"), "{figures}");
}

#[track_caller]
fn shell(sandbox: &Sandbox, command: &str) -> crate::harness::Run {
    sandbox.tool("sh", &["-c", command])
}
