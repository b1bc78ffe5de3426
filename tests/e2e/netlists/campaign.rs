//! Puts faults into the Verilog of a chip's cores, and compares what its pins show with what ATPG said.
//!
//! All faults are compiled in at once, and `+round=N` turns on one in each core.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::harness::{Sandbox, benchmark};
use crate::random_socs::dice::Dice;

pub const D695: [&str; 10] = [
    "iscas85/c6288",
    "iscas85/c7552",
    "iscas89/s838.1",
    "iscas89/s9234.1",
    "iscas89/s38584.1",
    "iscas89/s13207.1",
    "iscas89/s15850.1",
    "iscas89/s5378",
    "iscas89/s35932",
    "iscas89/s38417",
];

/// The names in Verilog text, each with where it starts and ends.
fn names(text: &str) -> Vec<(usize, usize, &str)> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(start) =
        text[at..].find(|c: char| c.is_alphanumeric() || "_\\".contains(c)).map(|skip| at + skip)
    {
        let is_escaped = text[start..].starts_with('\\');
        let ends = |c: char| {
            if is_escaped { c == ' ' } else { !c.is_alphanumeric() && !"_'$".contains(c) }
        };
        at = text[start..].find(ends).map_or(text.len(), |length| start + length);
        found.push((start, at, text[start..at].trim_start_matches('\\')));
    }
    found
}

/// A fault as `socdft atpg --list` names it: a net, and maybe only its branch to a pin of one reader.
struct Fault {
    net: String,
    reader: Option<(String, String)>,
    level: String,
    is_detected: bool,
}

impl Fault {
    fn parse(line: &str) -> Self {
        let (name, status) = line.split_once(' ').unwrap();
        let (place, level) = name.rsplit_once('/').unwrap();
        let (net, reader) =
            place.split_once('>').map_or((place, None), |(net, to)| (net, to.rsplit_once('.')));
        let reader = reader.map(|(name, pin)| (name.into(), pin.into()));
        Self {
            net: net.into(),
            reader,
            level: level.into(),
            is_detected: status.starts_with("detected"),
        }
    }
}

/// The scanned module of a `.bench` file, with a fault for each round. The scan path stays sound.
fn inject(module: &str, faults: &[Fault]) -> String {
    let (head, body) = module.split_at(module.find("\n);\n").unwrap() + 4);
    let ports =
        head.lines().filter(|line| line.contains("output wire") && !line.contains("scan_out"));
    let outputs: BTreeSet<_> = ports.map(|line| names(line)[2].2).collect();
    // Each output gets an inner net, so that it is a reader like any other.
    let inner = |name: &str| {
        if outputs.contains(name) { format!("\\{name}$inner ") } else { format!("\\{name} ") }
    };
    let read = |net: &str, reader: &str, pin: &str| {
        faults.iter().enumerate().fold(inner(net), |sound, (round, fault)| {
            let is_on_branch = fault.reader.as_ref().is_none_or(|it| it.0 == reader && it.1 == pin);
            if fault.net == net && is_on_branch {
                format!("(round == {round} ? 1'b{} : {sound})", fault.level)
            } else {
                sound
            }
        })
    };
    let mut text = format!(
        "{head}integer round;\ninitial if ($value$plusargs(\"round=%d\", round) == 0) round = -1;\n"
    );
    outputs.iter().for_each(|name| text += &format!("wire {};\n", inner(name)));
    let code: Vec<_> = body
        .lines()
        .filter(|line| !line.trim_start().starts_with("//") && *line != "endmodule")
        .collect();
    for statement in code.join("\n").split_inclusive(';') {
        let (names, mut copied) = (names(statement), 0);
        for (index, &(start, end, name)) in names.iter().enumerate() {
            let (is_gate, is_port) = (
                names[0].2 == "assign" && names[1].2 != "scan_out",
                statement[..start].ends_with('.'),
            );
            let new = if is_gate && index > 1 {
                // An output under another name than its net's is still no gate.
                let is_alias =
                    faults.iter().any(|it| it.reader == Some((names[1].2.into(), "out".into())));
                read(
                    name,
                    names[1].2,
                    &if is_alias && names.len() == 3 {
                        "out".into()
                    } else {
                        (index - 2).to_string()
                    },
                )
            } else if index > 0
                && names[index - 1].2 == "d"
                && !is_port
                && statement[..start].ends_with('(')
            {
                read(name, names[index + 2].2, "d")
            } else if outputs.contains(name) && !is_port {
                inner(name)
            } else {
                continue;
            };
            text += &statement[copied..start];
            text += &new;
            copied = end;
        }
        text += &statement[copied..];
    }
    outputs
        .iter()
        .for_each(|name| text += &format!("\nassign \\{name}  = {};", read(name, name, "out")));
    text + "\nendmodule\n"
}

/// `rounds` faults of a netlist, spread over its list. A quarter are redundant, if it has so many.
fn sample(sandbox: &Sandbox, netlist: &str, rounds: usize) -> Vec<Fault> {
    sandbox.socdft(&["atpg", netlist, "--list", "faults.txt"]).exits(0);
    let (detected, redundant): (Vec<_>, Vec<_>) =
        sandbox.read("faults.txt").lines().map(Fault::parse).partition(|it| it.is_detected);
    let mut dice = Dice::new(detected.len() as u64);
    let mut draw = |mut faults: Vec<Fault>, count: usize| -> Vec<Fault> {
        (0..count.min(faults.len()))
            .map(|_| faults.swap_remove(dice.roll(1..=faults.len() as u32) as usize - 1))
            .collect()
    };
    let mut faults = draw(redundant, rounds / 4);
    faults.extend(draw(detected, rounds - faults.len()));
    // So that each round has faults of both kinds.
    faults.rotate_left(dice.roll(1..=rounds as u32) as usize - 1);
    faults
}

/// The cores whose wires show a mismatch in a bench's report.
fn failing(report: &str, plan: &Value) -> BTreeSet<String> {
    let tests = plan["tests"].as_array().unwrap();
    let number = |value: &Value| value.as_u64().unwrap();
    // After the schedule come the stop, and the reading of the WIRs.
    let set_up = number(&plan["total_cycles"])
        - number(&plan["test_cycles"])
        - 2
        - (4 * tests.len() as u64 + 2);
    let mismatches =
        report.lines().filter_map(|line| line.strip_prefix("socdft: mismatch in cycle "));
    let core = |line: &str| {
        let words: Vec<_> = line.split(' ').collect();
        let (cycle, wire) =
            (words[0].parse::<u64>().unwrap() - set_up, words[3].parse::<u64>().unwrap() - 2);
        let has_it = |test: &&Value| {
            (number(&test["start"])..number(&test["end"])).contains(&cycle)
                && test["wires"].as_array().unwrap().contains(&json!(wire))
        };
        tests.iter().find(has_it).unwrap()["core"].as_str().unwrap().to_owned()
    };
    mismatches.map(core).collect()
}

fn campaign(netlists: &[&str], width: u32, rounds: usize, simulator: &str) {
    let Some(netlists) =
        netlists.iter().map(|name| benchmark(&format!("{name}.bench"))).collect::<Option<Vec<_>>>()
    else {
        return;
    };
    let sandbox = Sandbox::new();
    let cores = (1..).zip(&netlists).map(|(number, netlist)| {
        json!({ "name": format!("m{number}"), "netlist": netlist, "tests": [{ "name": "t", "faults": "stuck_at" }] })
    });
    let cores: Value = cores.collect();
    sandbox.write(
        "a.yaml",
        json!({ "version": 1, "name": "a", "tam": { "width": width }, "cores": cores }).to_string(),
    );
    let plan = sandbox.socdft(&["plan", "a.yaml", "--json"]).exits(0).json();
    let sound = sandbox
        .socdft(&["sim", "a.yaml", "--simulator", simulator, "--json", "--keep", "kept"])
        .exits(0)
        .json();
    assert_eq!(sound["cycles"], plan["total_cycles"]);

    let faults: Vec<_> = netlists.iter().map(|netlist| sample(&sandbox, netlist, rounds)).collect();
    for (number, faults) in (1..).zip(&faults) {
        let file = format!("kept/rtl/a_m{number}_scanned.v");
        sandbox.write(&file, inject(&sandbox.read(&file), faults));
    }
    sandbox.tool("make", &["-C", "kept", simulator]).exits(0).says("socdft: PASS");
    (0..rounds).into_par_iter().for_each(|round| {
        let program =
            if simulator == "icarus" { "vvp -n build/bench.vvp" } else { "build/verilator/bench" };
        let run = format!("cd kept && {program} +vectors=vectors.txt +verbose +round={round}");
        let called = (1..)
            .zip(&faults)
            .filter(|(_, faults)| faults[round].is_detected)
            .map(|(number, _)| format!("m{number}"));
        let report = sandbox.tool("sh", &["-c", &run]).exits(0).says(" after ").stdout;
        assert_eq!(failing(&report, &plan), called.collect(), "round {round}");
    });
    let redundant = faults.iter().flatten().filter(|fault| !fault.is_detected).count();
    println!(
        "{} faults, {redundant} of them redundant, in {} cycles",
        rounds * faults.len(),
        plan["test_cycles"]
    );
    assert!(redundant > 0);
}

#[test]
fn faults_in_small_cores_do_at_the_pins_as_they_are_called() {
    campaign(&["iscas85/c432", "iscas89/s444", "iscas89/s713"], 24, 16, "icarus");
}

#[test]
#[ignore = "takes a minute or more"]
fn two_hundred_faults_in_d695_do_at_the_pins_as_they_are_called() {
    campaign(&D695, 128, 20, "verilator");
}
