//! Blocks that test themselves: each alone in a bench that checks its function and its self-test.

mod graphs;
mod logic;
mod published;
mod registers;

use std::ops::Range;

use itertools::Itertools;
use serde_json::Value;

use crate::harness::{Run, Sandbox};

/// `SOCDFT_SEEDS=100..2000` runs others than the `usual` ones.
fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = std::env::var("SOCDFT_SEEDS") else { return 0..usual };
    let (first, end) = range.split_once("..").expect("SOCDFT_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

/// The chip `chip`, whose one core `core` has these keys under `self_testing`.
fn spec(keys: &str) -> String {
    format!(
        "version: 1\nname: chip\ntam: {{ width: 1 }}\ncores:\n  - {{ name: core, self_testing: {{ {keys} }} }}\n"
    )
}

/// What `plan --json` says of the only self-testing core.
#[track_caller]
fn report(sandbox: &Sandbox, spec: &str) -> Value {
    let plan = sandbox.write("soc.yaml", spec).socdft(&["plan", "soc.yaml", "--json"]);
    assert_eq!(plan.code, Some(0), "{}\n{spec}", plan.stderr);
    plan.json()["self_testing"].as_object().unwrap().values().next().unwrap().clone()
}

fn list<'a>(value: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> {
    value[key].as_array().unwrap().iter()
}

/// Runs `bench.v` with these files, and asserts that it ends with no complaint.
#[track_caller]
fn simulate(sandbox: &Sandbox, simulator: &str, files: &[&str]) {
    let run: Run = if simulator == "icarus" {
        sandbox
            .tool(
                "iverilog",
                &[&["-g2012", "-s", "bench", "-o", "bench", "bench.v"], files].concat(),
            )
            .exits(0);
        sandbox.tool("vvp", &["-n", "bench"])
    } else {
        let options =
            "--binary -Wno-fatal -Wno-lint --x-initial unique --top-module bench -o bench bench.v";
        let quick = ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"];
        sandbox
            .tool("verilator", &[&options.split(' ').collect_vec(), &quick[..], files].concat())
            .exits(0);
        sandbox.tool("sh", &["-c", "obj_dir/bench +verilator+rand+reset+2 +verilator+seed+7"])
    };
    let output = run.exits(0).stdout;
    let said = output.lines().filter(|line| !line.contains("$finish")).take(9).collect_vec();
    let spec = std::fs::read_to_string(sandbox.path("soc.yaml")).unwrap_or_default();
    assert_eq!(said, ["ended"], "{spec}");
}

#[track_caller]
fn assert_lints(sandbox: &Sandbox, top: &str, files: &[&str]) {
    for (tool, options) in [
        ("verilator", ["--lint-only", "-Wall", "--top-module", top]),
        ("iverilog", ["-Wall", "-g2005", "-tnull", &format!("-s{top}")]),
    ] {
        assert_eq!(sandbox.tool(tool, &[&options, files].concat()).exits(0).stderr, "");
    }
}

/// A generated block as `dut`, with a variable for each port, and the statements that drive it.
struct Bench<'a> {
    sandbox: &'a Sandbox,
    report: Value,
    top: String,
    files: Vec<String>,
    body: String,
}

impl<'a> Bench<'a> {
    /// It opens with a self-test from power-up, in which the data inputs are unknown.
    #[track_caller]
    fn new(sandbox: &'a Sandbox, spec: &str) -> Self {
        let report = report(sandbox, spec);
        sandbox.socdft(&["generate", "soc.yaml", "-o", "out"]).exits(0);
        let files =
            sandbox.read("out/cores.f").lines().map(|file| format!("out/{file}")).collect_vec();
        let stems = files.iter().filter_map(|file| file.rsplit('/').next()?.strip_suffix(".v"));
        let top = stems.min_by_key(|stem| stem.len()).unwrap().to_owned();
        let mut bench = Self { sandbox, report, top, files, body: String::new() };
        bench.self_test();
        bench
    }

    fn say(&mut self, statements: impl AsRef<str>) {
        self.body += &format!("    {}\n", statements.as_ref());
    }

    fn expect(&mut self, signal: &str, value: impl std::fmt::Display) {
        self.say(format!(
            "#1 if ({signal} !== {value}) $display(\"at %0t, %0d in line {}\", $time, {signal});",
            self.body.lines().count()
        ));
    }

    /// Also compares each session's signatures with those that were reported.
    fn self_test(&mut self) {
        self.say("begin_test;");
        let report = self.report.clone();
        for session in list(&report, "sessions") {
            self.say(format!(
                "repeat ({} - 1) begin #1 if (self_test_pass !== 0) $display(\"early\"); tick; end",
                session["cycles"]
            ));
            for (name, value) in session["signatures"].as_object().unwrap() {
                let is_concurrent = list(&report, "registers")
                    .any(|it| it["name"] == **name && it["kind"] == "cbilbo");
                let suffix = if is_concurrent { "signature" } else { "q" };
                self.expect(
                    &format!("dut.{name}_{suffix}"),
                    value.as_str().unwrap().replace("0x", "64'h"),
                );
            }
            self.expect(
                "self_test_pass",
                u8::from(Some(session) == list(&report, "sessions").last()),
            );
            // A pause lowers `start` while there is no clock.
            self.say("tick; self_test_start = 0; #1 self_test_start = 1;");
        }
        self.say("self_test_start = 0;");
    }

    /// Asserts that the self-test fails while a net of the block is stuck.
    fn inject(&mut self, net: &str, level: u8) {
        let cycles = &self.report["cycles"];
        self.say(format!("force dut.{net} = 1'b{level}; begin_test; repeat ({cycles} - 1) tick;"));
        self.expect("self_test_pass", 0);
        self.say(format!("tick; release dut.{net}; self_test_start = 0;"));
    }

    fn files(&self) -> Vec<&str> {
        self.files.iter().map(String::as_str).collect()
    }

    #[track_caller]
    fn assert_synthesises(&self) {
        let script = format!(
            "read_verilog {}; synth -noabc -top {}; check -assert; select -assert-none t:$_DLATCH*",
            self.files.join(" "),
            self.top
        );
        self.sandbox.tool("yosys", &["-q", "-p", &script]).exits(0);
    }

    /// `others` are modules and instances that the statements use.
    #[track_caller]
    fn run(&self, simulator: &str, others: [&str; 2]) {
        let text = self.sandbox.read(&format!("out/cores/{}.v", self.top));
        let ports = text
            .lines()
            .filter(|line| line.starts_with("  input ") || line.starts_with("  output "));
        let ports = ports.map(|line| line.trim_end_matches(',')).collect_vec();
        let name = |port: &&str| port.rsplit(' ').next().unwrap().to_owned();
        // Resets are inactive in test.
        let level = |name: &str| {
            if name == "rst_n" {
                " = 1"
            } else if name == "rst" {
                " = 0"
            } else {
                ""
            }
        };
        let declare = |port: &&str| {
            port.replace("input  wire", "reg").replace("output ", "") + level(&name(port)) + ";"
        };
        let clock = if ports.iter().any(|port| name(port) == "clk") { "clk" } else { "test_clk" };
        let bench = format!(
            "{}
module bench;
{}
  {} dut ({});
  {}
  task tick; begin #1 {clock} = 1; #1 {clock} = 0; end endtask
  task begin_test; begin
    {{{clock}, self_test_start, test_rst_n}} = 1; #1 test_rst_n = 0; #1 test_rst_n = 1; #1 self_test_start = 1;
  end endtask
  initial begin
{}    $display(\"ended\");
    $finish;
  end
endmodule\n",
            others[0],
            ports.iter().map(declare).join("\n"),
            self.top,
            ports.iter().map(|port| format!(".{0}({0})", name(port))).join(", "),
            others[1],
            self.body
        );
        simulate(self.sandbox.write("bench.v", bench), simulator, &self.files());
        assert_lints(self.sandbox, &self.top, &self.files());
    }
}
