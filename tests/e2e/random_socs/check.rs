//! What must hold for every chip that is accepted.

use itertools::Itertools;
use serde_json::{Value, json};

use super::chip::Chip;
use super::dice::Dice;
use crate::harness::{Run, Sandbox};

/// The code of the first error, if the command was refused.
pub fn refusal(run: &Run) -> Option<String> {
    let (_, rest) = run.stderr.split_once("error[socdft::").filter(|_| run.code == Some(2))?;
    rest.split(']').next().map(str::to_owned)
}

/// Checks a chip that has been generated. Gives the codes of the commands that refused it.
pub fn generated(sandbox: &Sandbox, chip: &Chip, dice: &mut Dice, seed: u64) -> Vec<String> {
    let plan: Value = serde_json::from_str(&sandbox.read("generated/chip/plan.json")).unwrap();
    let mut refusals = Vec::new();
    let mut attempt = |args: &[&str]| {
        let run = sandbox.socdft(args);
        let code = refusal(&run);
        let is_done = code.is_none();
        if is_done {
            run.exits(0);
        }
        refusals.extend(code);
        is_done
    };

    sandbox.socdft(&["generate", "chip.yaml", "--check"]).exits(0);
    lint(sandbox);
    let result = sandbox.socdft(&["sim", "chip.yaml", "--json"]).exits(0).json();
    assert_eq!(result["cycles"], plan["total_cycles"]);
    // A build takes several seconds.
    if seed % 64 == 63 {
        sandbox.socdft(&["sim", "chip.yaml", "--simulator", "verilator"]).exits(0);
    }
    inject(sandbox, dice.pick(&chip.instances).as_str());
    if chip.spec.get("jtag").is_some() {
        attempt(&["sim", "chip.yaml", "--program", "jtag"]);
    }

    let format = *dice.pick(&["stil", "sdc", "ctl", "icl", "pdl", "svf", "bsdl"]);
    if ["stil", "sdc", "ctl"].contains(&format) || chip.spec.get("jtag").is_some() {
        attempt(&["export", format, "chip.yaml", "-o", "exported"]);
    }
    match dice.roll(1..=6) {
        1 => {
            if attempt(&["export", "stil", "chip.yaml", "-o", "chip.stil"]) {
                sandbox.socdft(&["sim", "chip.yaml", "--replay", "chip.stil"]).exits(0);
            }
        }
        2 => {
            sandbox.socdft(&["report", "chip.yaml", "--no-area"]).exits(0);
            change(sandbox, chip);
        }
        _ => _ = sandbox.socdft(&["sim", "chip.yaml", "--program", "instructions"]).exits(0),
    }
    refusals
}

fn lint(sandbox: &Sandbox) {
    let list = "generated/chip/verilator.f";
    let args = ["--lint-only", "-Wall", "-Wno-fatal", "-F", list, "--top-module", "chip_top"];
    let warnings = sandbox.tool("verilator", &args).exits(0).stderr;
    let is_users = |line: &str| line.contains("../../");
    let ours = warnings.lines().filter(|line| line.starts_with('%') && !is_users(line));
    let (loops, others): (Vec<_>, Vec<_>) = ours.partition(|line| line.contains("UNOPTFLAT"));
    assert!(others.is_empty(), "{others:#?}");
    // Verilator follows whole vectors. Yosys follows bits, and so finds only the true loops.
    if !loops.is_empty() {
        let lists =
            ["cores.f", "rtl.f"].map(|list| sandbox.read(&format!("generated/chip/{list}")));
        let files =
            lists.iter().flat_map(|list| list.lines()).map(|it| format!("generated/chip/{it}"));
        let script = format!(
            "read_verilog {}; hierarchy -top chip_top; proc; flatten; techmap; opt_expr; opt_clean; check -assert",
            files.format(" ")
        );
        sandbox.tool("yosys", &["-q", "-p", &script]).exits(0);
    }
}

/// The fault must fail its core, and no other.
fn inject(sandbox: &Sandbox, victim: &str) {
    let run = sandbox.socdft(&["sim", "chip.yaml", "--json", "--inject", victim]);
    if refusal(&run).is_some_and(|code| code == "not_observed") {
        return;
    }
    assert_eq!(run.exits(1).json()["failing_cores"], json!([victim]));
}

/// With one more core, and without it again, the lock file is repaired, and the chip still passes.
fn change(sandbox: &Sandbox, chip: &Chip) {
    let mut spec = chip.spec.clone();
    let tests = json!([{ "name": "t", "patterns": 2, "power": 5 }]);
    let core =
        json!({ "name": "late", "inputs": 2, "outputs": 1, "scan_chains": [3], "tests": tests });
    spec["cores"].as_array_mut().unwrap().insert(0, core);
    if let Some(added) = spec["tam"].pointer_mut("/transparent/added_wires") {
        *added = json!(added.as_u64().unwrap() + 2);
    }
    for text in [spec.to_string(), chip.text()] {
        sandbox.write("chip.yaml", text).socdft(&["generate", "chip.yaml"]).exits(0);
        sandbox.socdft(&["sim", "chip.yaml"]).exits(0);
    }
}
