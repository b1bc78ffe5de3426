//! Preemption, abort on first fail, and the kinds of control.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::Value;

use super::spec;
use crate::hardware_rules::{assert_clean, manifest};
use crate::harness::{Sandbox, benchmark, repository};
use crate::sim::{assert_catches, assert_passes};

/// Each scan test's core and chance to fail, and the patterns that find a share of its defects.
const SCANNED: [(&str, f64, f64, f64); 2] = [("cpu", 0.12, 6.0, 0.8), ("dsp", 0.08, 5.0, 0.7)];

/// The cycle at which one chip of the example stops. `roll` is uniform from 0 to 1.
fn stop(plan: &Value, roll: &mut impl FnMut() -> f64) -> f64 {
    let number = |value: &Value| value.as_f64().unwrap_or(0.0);
    let pieces = |core: &'static str| {
        plan["tests"].as_array().unwrap().iter().filter(move |it| it["core"] == core)
    };
    let mut stop = number(&plan["test_cycles"]);
    for ram in ["ram_0", "ram_1"] {
        if roll() < 0.05 {
            stop = stop.min(number(&pieces(ram).next_back().unwrap()["end"]));
        }
    }
    for (core, chance, early, share) in SCANNED {
        if roll() >= chance {
            continue;
        }
        let all = number(&pieces(core).next().unwrap()["patterns"]);
        let pattern =
            if roll() < share { roll() * early } else { early + roll() * (all - early) }.floor();
        // Its response comes out with the next load, or else with the last unload.
        let next = (pattern + 1.0).min(all - 1.0);
        let piece = pieces(core).rfind(|it| number(&it["piece"]["first"]) <= next).unwrap();
        let (scan_in, scan_out) = (number(&piece["scan_in"]), number(&piece["scan_out"]));
        let (first, period) = (number(&piece["piece"]["first"]), scan_in.max(scan_out) + 1.0);
        let saved = if first == 0.0 { period - scan_in - 1.0 } else { 0.0 };
        let out = number(&piece["start"]) + (pattern + 1.0 - first) * period - saved;
        stop = stop.min(out + roll() * if pattern + 1.0 == all { scan_out } else { period });
    }
    stop
}

#[test]
fn expected_cycles_agree_with_monte_carlo_and_fall_with_each_freedom() {
    const CHIPS: u32 = 100_000;
    let (spec, mut random) =
        (repository("specs/abort_on_fail.yaml"), Xoshiro256PlusPlus::seed_from_u64(1));
    let mut roll = || random.next_u64() as f64 / u64::MAX as f64;
    let expected = super::rules::DISCIPLINES.map(|discipline| {
        let plan = Sandbox::new()
            .socdft(&["plan", &spec, "--json", "--discipline", discipline])
            .exits(0)
            .json();
        let mean = (0..CHIPS).map(|_| stop(&plan, &mut roll)).sum::<f64>() / f64::from(CHIPS);
        let expected = plan["expected_cycles"].as_f64().unwrap();
        // Three standard errors are about 0.5%.
        assert!((mean / expected - 1.0).abs() < 0.005, "{discipline}: {mean} and {expected}");
        expected
    });
    assert!(expected[0] >= expected[1] && expected[1] > expected[2], "{expected:?}");
}

#[test]
fn the_sequencer_stops_at_a_failing_self_test_and_tells_which() {
    // Four self-tests end together, long before the scan test does.
    let cores = "schedule: { abort_on_fail: true }\ncores:
  - { name: dsp, inputs: 2, scan_chains: [9], tests: [{ name: t, patterns: 12 }] }
  - { name: ram, count: 4, tests: [{ name: march, cycles: 20, defect_probability: 0.1 }] }";
    let sandbox = spec("width: 1", cores);
    for (ram, control) in ["star", "bus", "buses", "token"].into_iter().enumerate() {
        let args = ["soc.yaml", "--control", control];
        assert_passes(&sandbox, &args, "icarus");
        assert_catches(&sandbox, &args, "icarus", &format!("ram_{ram}"));
    }
    let run = sandbox.socdft(&["sim", "soc.yaml", "--inject", "ram_2"]).exits(1);
    run.says("core ram_2, test march, cycle 24: test_fail is 1, not 0");
    sandbox.socdft(&["generate", "soc.yaml", "--control", "buses"]).exits(0);
    assert_clean(&sandbox, "generated/chip", "chip_top");
}

#[test]
fn the_verdicts_tell_which_self_test_failed_when_the_schedule_ends_first() {
    let cores = "schedule: { abort_on_fail: true }
cores: [{ name: ram, count: 4, tests: [{ name: march, cycles: 20, defect_probability: 0.1 }] }]";
    let sandbox = spec("width: 1", cores);
    for ram in 0..4 {
        assert_catches(&sandbox, &["soc.yaml"], "icarus", &format!("ram_{ram}"));
    }
    // The two mismatches of a fault in ram_2.
    sandbox.write("fails", "24 test_fail\n33 wso\n");
    sandbox.socdft(&["diagnose", "soc.yaml", "fails"]).exits(0).says("failing cores: ram_2\n");
}

#[test]
fn only_a_single_control_bus_costs_cycles() {
    let sandbox =
        spec("width: 1", "cores: [{ name: c, count: 3, tests: [{ name: t, cycles: 6 }] }]");
    let csv = sandbox.socdft(&["explore", "soc.yaml", "--controls", "--csv"]).exits(0).stdout;
    let rows = csv.lines().map(|row| Vec::from_iter(row.split(',')));
    let rows = Vec::from_iter(rows.map(|row| [0, 1, 6, 7].map(|column| row[column]).join(" ")));
    assert_eq!(
        rows,
        [
            "control test_cycles lines flip_flops",
            "star 6 3 6",
            "bus 8 2 16",
            "buses 6 3 15",
            "token 6 2 13"
        ]
    );
}

#[test]
fn self_tests_and_instances_that_are_split_differently_pass() {
    for (tam, test, cycles) in [("width: 2", "patterns: 6", 30), ("width: 1", "cycles: 20", 30)] {
        let rest = format!(
            "power_limit: 2\nschedule: {{ discipline: preemptive }}\n\
             cores: [{{ name: c, count: 3, scan_chains: [2], tests: [{{ name: t, {test}, power: 1 }}] }}]"
        );
        let sandbox = spec(tam, &rest);
        let plan = sandbox.socdft(&["plan", "soc.yaml", "--json"]).exits(0).json();
        assert!(plan["test_cycles"].as_u64().unwrap() <= cycles + 1, "{plan}");
        assert_passes(&sandbox, &["soc.yaml"], "icarus");
        let split = plan["tests"].as_array().unwrap().iter().find(|it| it["piece"].is_object());
        assert_catches(&sandbox, &["soc.yaml"], "icarus", split.unwrap()["core"].as_str().unwrap());
    }
}

#[test]
fn a_block_whose_instances_are_split_differently_has_each_file_once_and_every_wrapper() {
    let rest = "power_limit: 2\nschedule: { discipline: preemptive }\n\
                cores: [{ name: c, count: 3, self_testing: { netlist: toggle.bench, power: 1 } }]";
    let sandbox = spec("width: 1", rest);
    sandbox.write("toggle.bench", "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n");
    sandbox.socdft(&["generate", "soc.yaml", "-o", "out"]).exits(0);
    assert_clean(&sandbox, "out", "chip_top");
    assert_passes(&sandbox, &["soc.yaml"], "icarus");

    sandbox.socdft(&["generate", "soc.yaml", "--core", "c", "-o", "alone"]).exits(0);
    let wrappers = |folder| manifest(&sandbox, folder)["wrappers"].take();
    assert_ne!(wrappers("out")[0]["module"], wrappers("out")[2]["module"]);
    assert_eq!(wrappers("alone"), wrappers("out"));
}

#[test]
fn d695_with_changing_widths_beats_its_whole_tests_and_passes() {
    let Some(soc) = benchmark("itc02/d695.soc") else { return };
    let sandbox = Sandbox::new();
    let args = [&soc, "--tam-width", "64", "--discipline", "preemptive"];
    sandbox.socdft(&[&["generate"], &args[..]].concat()).exits(0);
    let plan: Value = serde_json::from_str(&sandbox.read("generated/d695/plan.json")).unwrap();
    assert!(plan["test_cycles"].as_u64().unwrap() < 10_600, "{}", plan["test_cycles"]);
    let result = sandbox.socdft(&[&["sim", "--json"], &args[..]].concat()).exits(0).json();
    assert_eq!(result["cycles"], plan["total_cycles"]);
}
