//! `socdft faultsim`, `atpg` and `scan`.

mod scan;
mod tester;

use serde_json::{Value, json};

use crate::harness::{Sandbox, benchmark};

/// `y` is `a`, so all of the AND gate but a stuck-at-1 is redundant.
const ABSORBED: &str = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nab = AND(a, b)\ny = OR(a, ab)\n";

/// Runs a Yosys script, and writes its design to `core.json`.
#[track_caller]
fn synthesise(sandbox: &Sandbox, script: &str) {
    sandbox.tool("yosys", &["-q", "-p", &format!("{script}; write_json core.json")]).exits(0);
}

/// Multiplexers and parity around `width` flip-flops.
fn mesh(width: usize) -> String {
    let cell = |bit: usize| {
        let [next, far, farther] = [bit + 1, bit * 7 + 3, bit * 13 + 5].map(|it| it % width);
        format!(
            "q{bit} = DFF(d{bit})\nl{bit} = NAND(q{next}, q{far}, a)\n\
             r{bit} = NOR(q{farther}, l{far})\nd{bit} = XOR(l{bit}, r{bit})\n"
        )
    };
    "INPUT(a)\nOUTPUT(d0)\n".to_owned() + &(0..width).map(cell).collect::<String>()
}

#[test]
fn the_benchmarks_have_their_known_counts_and_few_patterns() {
    let Some(targets) = benchmark("targets/faults.csv") else { return };
    let sandbox = Sandbox::new();
    for line in std::fs::read_to_string(targets).unwrap().lines().skip(1) {
        let fields: Vec<&str> = line.split(',').collect();
        let found =
            sandbox.socdft(&["atpg", &benchmark(fields[0]).unwrap(), "--json"]).exits(0).json();
        let counts = ["faults", "redundant", "aborted"].map(|key| found[key].to_string());
        assert_eq!(counts, [fields[1], fields[2], "0"], "{line}");
        let most = fields[3].parse().unwrap_or(u64::MAX);
        assert!(found["patterns"].as_u64().unwrap() <= most, "{line}: {found}");
    }
}

#[test]
fn a_circuit_that_can_be_worked_by_hand_has_its_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("core.bench", ABSORBED);
    let run = sandbox.socdft(&["atpg", "core.bench", "--json", "--list", "faults.txt"]).exits(0);
    let counts = json!({
        "faults": 8, "detected": 6, "redundant": 2, "aborted": 0, "patterns": 2, "blocked": 0,
    });
    assert_eq!(run.json(), counts);
    let list = sandbox.read("faults.txt");
    let redundant: Vec<_> = list.lines().filter_map(|it| it.strip_suffix(" redundant")).collect();
    assert_eq!(redundant, ["b/1", "ab/0"]);
    for (patterns, detected) in [("0", 0), ("100", 6)] {
        let run = sandbox.socdft(&["faultsim", "core.bench", "--random", patterns, "--json"]);
        assert_eq!(run.exits(0).json(), json!({ "faults": 8, "detected": detected }));
    }
    sandbox.socdft(&["faultsim", "core.bench", "--random", "100"]).exits(0).says("6 (75.00%)");
}

#[test]
fn spelling_and_encoding_do_not_matter() {
    let sandbox = Sandbox::new();
    let text = "\u{feff}# µ\r\n\ty=or( a,ab ) # last\r\nab = And(a , b)\r\ninput(a)\r\nInput (b)\r\nOUTPUT(y)";
    sandbox.write("odd", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.write("core.bench", ABSORBED);
    let [odd, plain] = ["odd", "core.bench"].map(|file| sandbox.socdft(&["atpg", file]).exits(0));
    assert_eq!((odd.stdout, odd.stderr), (plain.stdout, String::new()));
}

#[test]
fn the_seed_alone_decides_the_patterns() {
    let sandbox = Sandbox::new();
    sandbox.write("core.bench", mesh(60));
    let patterns = |seed, threads| {
        let args = ["atpg", "core.bench", "-o", "out.json", "--seed", seed, "--threads", threads];
        sandbox.socdft(&args).exits(0);
        sandbox.read("out.json")
    };
    assert_eq!(patterns("1", "1"), patterns("1", "3"));
    assert_ne!(patterns("1", "1"), patterns("2", "1"));
}

#[test]
fn low_power_fill_toggles_less_and_keeps_the_cubes() {
    let sandbox = Sandbox::new();
    sandbox.write("core.bench", mesh(100));
    let [random, quiet] = ["random", "low-power"].map(|fill| {
        sandbox.socdft(&["atpg", "core.bench", "-o", "out.json", "--fill", fill]).exits(0);
        let file: Value = serde_json::from_str(&sandbox.read("out.json")).unwrap();
        let (mut toggles, mut forced) = (0, 0);
        for pattern in file["patterns"].as_array().unwrap() {
            let [load, cube] =
                [pattern, &pattern["cube"]].map(|it| it["load"][0].as_str().unwrap());
            assert!(cube.chars().zip(load.chars()).all(|(care, bit)| care == 'X' || care == bit));
            let changes =
                |bits: &str| bits.as_bytes().windows(2).filter(|it| it[0] != it[1]).count();
            toggles += changes(load);
            forced += changes(&cube.replace('X', ""));
        }
        toggles - forced
    });
    assert!(quiet == 0 && random > 0, "{quiet} and {random} toggles too many");
}

#[test]
fn the_rule_check_names_what_is_in_the_way_and_unknowns_are_masked() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "core.v",
        "module core (input clk, other, a, b, input [1:0] address, output y, z, output reg far);
           reg gated, cleared, held, memory [0:3];
           wire forgotten;
           always @(posedge (clk & a)) gated <= b;
           wire clear = a & gated;
           always @(posedge clk or posedge clear) if (clear) cleared <= 0; else cleared <= b;
           always @(posedge other) far <= cleared;
           always @* if (a) held = b;
           always @(posedge clk) memory[address] <= b;
           assign y = held & memory[address] & clk, z = forgotten ^ a;
         endmodule",
    );
    synthesise(
        &sandbox,
        "read_verilog core.v; proc; opt_clean; memory_collect; techmap; opt_clean",
    );
    let mut run = sandbox.socdft(&["atpg", "core.json", "--json", "-o", "out.json"]).exits(0);
    for warning in [
        "nothing drives these nets: `forgotten`",
        "so their values are unknown: `held`",
        "where they are unknown: `clk`",
        "so a test cannot control it: `gated`",
        "reset or set of these flip-flops: `cleared`",
        "from another clock: `far`",
        "the outputs of a memory are unknown: `memory`",
    ] {
        run = run.says(warning);
    }
    assert!(run.json()["blocked"].as_u64() > Some(0));
    let file: Value = serde_json::from_str(&sandbox.read("out.json")).unwrap();
    assert_eq!(file["outputs"], json!(["y", "z", "far"]));
    let is_masked = |pattern: &Value| ["XX0", "XX1"].iter().any(|it| pattern["outputs"] == *it);
    assert!(file["patterns"].as_array().unwrap().iter().all(is_masked));
    sandbox.socdft(&["scan", "core.json", "--chains", "1"]).exits(2).says("memory_map");
}

#[test]
fn a_bad_netlist_is_refused_at_its_line_with_the_cure() {
    let module = |body: &str| format!("{{\"modules\": {{\"top\": {{\n{body}}}}}}}");
    let cell = |kind: &str, pins: &str| {
        module(&format!(r#""cells": {{"u": {{"type": "{kind}", "connections": {{{pins}}}}}}}"#))
    };
    let sandbox = Sandbox::new();
    for (file, text, line, words) in [
        ("a.bench", "INPUT(a)\ny = NAMD(a, a)".into(), 2, "did you mean `NAND`"),
        ("a.bench", "INPUT(a)\ny = NOT(a, a)".into(), 2, "give it 1"),
        ("a.bench", "INPUT(a)\n\ny = AND(a,".into(), 3, "expected a name"),
        ("a.bench", "INPUT(a)\na = NOT(a)".into(), 2, "`a` is driven twice"),
        ("a.bench", "INPUT(a) é".into(), 1, "expected the end of the line"),
        ("a.bench", String::new(), 1, "no output and no flip-flop"),
        ("a.bench", "OUTPUT(a)\na = NOT(c)\nb = NOT(a)\nc = NOT(b)".into(), 2, "`a`, `b`, `c`"),
        ("a.json", "{\n\"modules\": 3}".into(), 2, "write_json"),
        ("a.json", r#"{"modules": {"a": {}, "b": {}}}"#.into(), 1, "which module is the top"),
        (
            "a.json",
            module(r#""ports": {"p": {"direction": "inout", "bits": [2]}}"#),
            2,
            "an enable",
        ),
        ("a.json", cell("$add", ""), 2, "synthesise the design"),
        ("a.json", cell("$_TBUF_", ""), 2, "tri-state"),
        ("a.json", cell("$_NOT_", r#""A": [2, 3]"#), 2, "needs one bit"),
        ("a.json", cell("$_NOT_", r#""A": [2], "Y": ["1"]"#), 2, "driven twice"),
        ("a.json", cell("ram", r#""q": [2]"#), 2, "read_verilog -lib"),
        (
            "a.json",
            cell("top", "").replace("\"cells", "\"attributes\": {\"top\": 1}, \"cells"),
            2,
            "holds itself",
        ),
    ] {
        sandbox.write(file, text);
        let run = sandbox.socdft(&["faultsim", file, "--random", "1"]).exits(2);
        run.says(&format!("{file}:{line}:")).says(words).says("help:");
    }
    sandbox.write("a.v", "module a; endmodule").write("a.bench", ABSORBED);
    sandbox.socdft(&["atpg", "a.v"]).exits(2).says("convert it with yosys");
    sandbox.socdft(&["atpg", "a.bench", "-o", "no/such/file"]).exits(2).says("cannot write");
    sandbox
        .socdft(&["scan", "a.bench", "--chains", "1", "--inject", "z/0"])
        .exits(2)
        .says("--list");
}

#[test]
fn degenerate_netlists_work() {
    let chain: String = (0..30_000).map(|it| format!("n{} = NOT(n{it})\n", it + 1)).collect();
    let sandbox = Sandbox::new();
    for (text, faults) in [
        ("INPUT(a)\nOUTPUT(a)\nOUTPUT(a)".to_owned(), 6),
        ("clk = DFF(clk)".to_owned(), 2),
        ("OUTPUT(y)\ny = vdd".to_owned(), 2),
        ("INPUT(µ)\nOUTPUT(module)\nmodule = XOR(µ, µ)".to_owned(), 8),
    ] {
        sandbox.write("3d core.bench", text);
        let run = sandbox.socdft(&["atpg", "3d core.bench", "--json"]).exits(0);
        assert_eq!([&run.json()["faults"], &run.json()["aborted"]], [faults, 0]);
        sandbox.write(
            "core.v",
            sandbox.socdft(&["scan", "3d core.bench", "--chains", "4"]).exits(0).stdout,
        );
        assert_eq!(sandbox.tool("iverilog", &["-Wall", "-tnull", "core.v"]).exits(0).stderr, "");
    }
    sandbox.write("deep.bench", format!("INPUT(n0)\nOUTPUT(n30000)\n{chain}"));
    assert_eq!(sandbox.socdft(&["atpg", "deep.bench", "--json"]).exits(0).json()["detected"], 2);
}
