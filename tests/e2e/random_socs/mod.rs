//! Seeded random SoCs, through generation, lint and Icarus.
//!
//! `SOCDFT_SEEDS=100..2000` runs other seeds than the usual few.

mod chip;
mod core;
pub mod dice;
mod interconnect;

use std::ops::Range;

use rayon::prelude::*;
use serde_json::json;

use self::chip::Chip;
use self::dice::Dice;
use crate::harness::Sandbox;

fn seeds(usual: u64) -> Range<u64> {
    let Ok(range) = std::env::var("SOCDFT_SEEDS") else { return 0..usual };
    let (first, end) = range.split_once("..").expect("SOCDFT_SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

fn check(seed: u64, draw: fn(&mut Dice) -> Chip) {
    let mut dice = Dice::new(seed);
    let mut chip = draw(&mut dice);
    if seed % 4 == 1 {
        let has_pins = chip.spec["cores"][0]["outputs"].as_u64() > Some(0);
        chip.spec["jtag"] = json!({ "idcode": 1, "boundary_scan": has_pins });
    }
    let sandbox = Sandbox::new();
    sandbox.write("chip.yaml", chip.spec.to_string()).write("cores.v", &chip.verilog);
    chip.netlists.iter().for_each(|(file, text)| _ = sandbox.write(file, text));

    sandbox.socdft(&["generate", "chip.yaml"]).exits(0);
    let plan: serde_json::Value =
        serde_json::from_str(&sandbox.read("generated/chip/plan.json")).unwrap();
    let lint = [
        "--lint-only",
        "-Wall",
        "-Wno-fatal",
        "-F",
        "generated/chip/verilator.f",
        "--top-module",
        "chip_top",
    ];
    let warnings = sandbox.tool("verilator", &lint).exits(0).stderr;
    let ours = |line: &&str| line.starts_with('%') && !line.contains("cores.v:");
    assert_eq!(warnings.lines().find(ours), None, "{warnings}");

    let result = sandbox.socdft(&["sim", "chip.yaml", "--json"]).exits(0).json();
    assert_eq!(result["cycles"], plan["total_cycles"]);
    sandbox.socdft(&["sim", "chip.yaml", "--program", "instructions"]).exits(0);
    if chip.spec.get("jtag").is_some() {
        let run = sandbox.socdft(&["sim", "chip.yaml", "--program", "jtag"]);
        if !run.stderr.contains("needs_tam_pins") {
            run.exits(0);
        }
    }

    let victim = dice.pick(&chip.instances);
    let run = sandbox.socdft(&["sim", "chip.yaml", "--json", "--inject", victim]);
    if !run.stderr.contains("not_observed") {
        assert_eq!(run.exits(1).json()["failing_cores"], json!([victim]));
    }
}

#[test]
fn random_socs_pass_and_their_faults_fail() {
    check_all(40, Chip::random);
}

#[test]
fn random_interconnects_serve_tests_that_pass_and_whose_faults_fail() {
    check_all(24, interconnect::chip);
}

fn check_all(usual: u64, draw: fn(&mut Dice) -> Chip) {
    let failed: Vec<u64> = seeds(usual)
        .into_par_iter()
        .filter(|&seed| std::panic::catch_unwind(|| check(seed, draw)).is_err())
        .collect();
    if let Some(&seed) = failed.first() {
        let chip = draw(&mut Dice::new(seed));
        panic!(
            "seeds {failed:?} failed; the first is, but for a TAP,\n{}\n{}",
            chip.spec, chip.verilog
        );
    }
}
