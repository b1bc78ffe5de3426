//! Constraints and disciplines.

use serde_json::Value;

use super::{TAMS, plan};
use crate::harness::{Sandbox, benchmark, repository};
use crate::sim::assert_passes;

pub const DISCIPLINES: [&str; 3] = ["sessions", "run_to_completion", "preemptive"];

/// Self-tests of these lengths, of which only the listed pairs may run together.
fn self_tests(lengths: &[u32], pairs: &[(usize, usize)], discipline: &str) -> Value {
    let mut text = format!("schedule: {{ discipline: {discipline} }}\ncores:\n");
    let mut lists = "compatible:\n".to_owned();
    for (core, cycles) in (1..).zip(lengths) {
        text += &format!("  - {{ name: c{core}, tests: [{{ name: t, cycles: {cycles} }}] }}\n");
        let both_ways = pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        let others = both_ways.filter(|pair| pair.0 == core).map(|pair| format!("c{}", pair.1));
        lists += &format!("  c{core}: {:?}\n", Vec::from_iter(others));
    }
    plan("width: 1", &(text + &lists))
}

/// Figures 5 and 6 of Craig, Kime and Saluja, "Test Scheduling and Control for VLSI Built-In Self-Test".
#[test]
fn each_discipline_has_its_own_optimum() {
    let equal = [(1, 3), (1, 4), (1, 5), (1, 6), (2, 5), (2, 6), (3, 4), (3, 5)];
    let unequal = [(1, 2), (1, 3), (2, 3), (4, 5), (1, 5), (3, 5), (1, 6), (3, 4), (5, 6)];
    for (discipline, optimum) in DISCIPLINES.into_iter().zip([5, 4, 3]) {
        assert_eq!(self_tests(&[1; 6], &equal, discipline)["test_cycles"], 3);
        let plan = self_tests(&[2, 1, 2, 1, 2, 1], &unequal, discipline);
        assert_eq!([&plan["test_cycles"], &plan["lower_bound"]], [optimum; 2], "{discipline}");
    }
}

#[test]
fn twenty_tests_reach_their_optima() {
    let spec = repository("specs/twenty_tests.yaml");
    for (limit, discipline, optimum) in
        [("15", "run_to_completion", 43), ("none", "run_to_completion", 36), ("15", "sessions", 52)]
    {
        let args = ["plan", &spec, "--json", "--power-limit", limit, "--discipline", discipline];
        let plan = Sandbox::new().socdft(&args).exits(0).json();
        assert_eq!(plan["test_cycles"], optimum);
        assert!(plan["lower_bound"] == optimum || discipline == "sessions");
    }
}

#[test]
fn sessions_on_d695_are_proved_optimal() {
    let Some(soc) = benchmark("itc02/d695.soc") else { return };
    // With scan chains that are not partitioned exactly, the first would be 49,333.
    for (width, optimum) in [("14", 49_220), ("32", 21_931), ("46", 15_162)] {
        let args = ["plan", &soc, "--json", "--tam-width", width, "--discipline", "sessions"];
        let plan = Sandbox::new().socdft(&args).exits(0).json();
        assert_eq!([&plan["test_cycles"], &plan["lower_bound"]], [optimum; 2]);
    }
}

#[test]
fn each_constraint_costs_what_it_must() {
    let cores = "cores:
  - { name: a, count: 2, inputs: 9, width: 1, tests: [{ name: t, patterns: 10, control_pins: 2 }] }
  - { name: b, tests: [{ name: x, cycles: 60, control_pins: 1 }, { name: y, cycles: 40 }] }
  - { name: m, mega_core: { width: 1, cycles: 100 } }";
    for tam in &TAMS[..2] {
        for (rule, cycles) in [
            ("", 100),
            ("resources: [{ name: r, users: [a, m.inner] }]", 300),
            ("resources: [{ name: r, capacity: 2, users: [a, m] }]", 200),
            ("resources: [{ name: r, capacity: 3, users: [a, m], amounts: { a_1: 3 } }]", 200),
            ("conflicts: [[a_0.t, b.x]]", 160),
            ("compatible: { b.y: [a] }", 140),
            ("precedence: [[b.y, a, b.x]]", 200),
            ("precedence: [[a_0, a_1], [a_1, m], [m, b]]", 400),
            ("pin_limit: 21", 100),
            ("pin_limit: 20", 160),
            ("pin_limit: 18", 260),
        ] {
            let plan = plan(&format!("width: 3, architecture: {tam}"), &format!("{rule}\n{cores}"));
            assert_eq!([&plan["test_cycles"], &plan["lower_bound"]], [cycles; 2], "{tam}: {rule}");
        }
        let nested =
            cores.replace("count: 2", "count: 2, parent: b").replace("b, t", "b, parent: m, t");
        assert_eq!(plan(&format!("width: 3, architecture: {tam}"), &nested)["test_cycles"], 200);
    }
}

#[test]
fn an_itc02_file_keeps_its_hierarchy_on_request() {
    let module = |(id, level): (usize, u32)| {
        format!(
            "Module {id} Level {level} Inputs 1 Outputs 0 Bidirs 0 ScanChains 0 :\n\
             Module {id} Test 1 ScanUse 0 TamUse 0 Patterns {}\n",
            [1, 10, 20, 40, 25, 45][id]
        )
    };
    let modules: String = [0, 1, 2, 3, 2, 1].into_iter().enumerate().map(module).collect();
    let sandbox = Sandbox::new();
    sandbox.write("chip.soc", format!("SocName chip\n{modules}"));
    assert_eq!(sandbox.socdft(&["plan", "chip.soc", "--json"]).exits(0).json()["test_cycles"], 45);
    let plan = sandbox.socdft(&["plan", "chip.soc", "--json", "--hierarchy"]).exits(0).json();
    assert_eq!((&plan["test_cycles"], &plan["overrides"]["hierarchy"]), (&60.into(), &true.into()));
}

#[test]
fn sessions_with_constraints_pass() {
    let rest = "schedule: { discipline: sessions }\nprecedence: [[b, a_0]]\ncores:
  - { name: a, count: 3, inputs: 3, outputs: 2, scan_chains: [5, 4], tests: [{ name: t, patterns: 4 }] }
  - { name: b, outputs: 4, tests: [{ name: x, cycles: 20 }, { name: y, patterns: 3 }] }";
    assert_passes(&super::spec("width: 3, architecture: rail", rest), &["soc.yaml"], "icarus");
}
