//! The benches of tests/verilog/blocks and tests/verilog/chips, which benches/mutation runs.

use crate::harness::{Run, Sandbox, repository};

#[track_caller]
fn benchmark(args: &[&str]) -> Run {
    let script = repository("benches/mutation/main.py");
    let command = ["-B", &script, "--socdft", env!("CARGO_BIN_EXE_socdft")];
    Sandbox::new().tool("python3", &[&command[..], args].concat()).exits(0)
}

#[test]
fn every_block_and_every_small_chip_keeps_to_its_description() {
    benchmark(&["--check"]).says("PASS: ");
}

#[test]
#[ignore = "takes a minute or more"]
fn the_benches_catch_mutants_and_none_of_those_is_proved_equivalent() {
    let run = benchmark(&["--scale", "0.1", "--audit"]);
    let all = run.stdout.lines().find(|line| line.starts_with("| All |")).unwrap();
    let score = all.trim_end_matches("% |").rsplit(' ').next().unwrap();
    assert!(score.parse::<f64>().unwrap() >= 95.0, "{}", run.stdout);
}
