//! Self-tests that a spec asks for. The examples' own tests run `specs/logic_bist.yaml` in both simulators.

use super::{AWKWARD, add_awkward, number, sandbox, shell};
use crate::hardware_rules::edit;
use crate::harness::{Sandbox, repository};

const HEAD: &str = "version: 1\nname: chip\n";

/// In a chip, each clock needs a port of its own.
fn with_awkward() -> Sandbox {
    let (sandbox, verilog) = (sandbox(), AWKWARD.replace("[1:0] clocks", "clk0, clk1"));
    add_awkward(&sandbox, &verilog.replace("clocks[0]", "clk0").replace("clocks[1]", "clk1"));
    sandbox
}

#[test]
fn a_fault_in_the_logic_fails_its_core_alone() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/logic_bist.yaml"));
    for core in ["safe", "arbiter"] {
        let run = sandbox.socdft(&["sim", &spec, "--inject", core, "--json"]).exits(1);
        assert_eq!(run.says("in the logic of").json()["failing_cores"], serde_json::json!([core]));
    }
}

#[test]
fn the_example_tops_up_within_its_limit_and_is_clean() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/logic_bist.yaml"));
    let plan = sandbox.socdft(&["plan", &spec, "--json"]).exits(0).json();
    let rest = plan["tests"].as_array().unwrap().iter().find(|it| it["test"] == "rest").unwrap();
    assert_eq!(
        number(rest, "coverage/detected") + number(rest, "coverage/redundant"),
        number(rest, "coverage/faults")
    );
    sandbox.socdft(&["generate", &spec, "-o", "out"]).exits(0);
    let lint = "cd out && verilator --lint-only -Wall --top-module logic_bist_top -F verilator.f";
    assert_eq!(shell(&sandbox, lint).exits(0).stderr, "");
}

/// The planner cuts other chains than the self-test has, before and after it runs.
#[test]
fn scan_tests_work_beside_a_self_test() {
    let sandbox = with_awkward();
    let core = |name: &str, netlist: &str, options: &str| {
        let tests = format!(
            "{{ name: a, faults: stuck_at }}, {{ name: b, logic_bist: {{ {options} }} }}, {{ name: c, patterns: 3 }}"
        );
        format!("  - {{ name: {name}, netlist: {netlist}, tests: [{tests}] }}\n")
    };
    let gated = "scheme: low_power, seeds: 3, patterns: 8, chains: 5, port_cells: true";
    let cores = [
        core("one", "lock.bench, count: 2", gated),
        core("two", "awkward.json", gated),
        core("three", "lock.bench", "scheme: bit_flipping, patterns: 32, apply: per_clock"),
        core("four", "compare.bench", "scheme: weighted, patterns: 8, launch: shift"),
    ];
    let order = "precedence: [[one.a, one.b, one.c], [two.a, two.b, two.c]]";
    sandbox.write(
        "chip.yaml",
        format!("{HEAD}tam: {{ width: 3 }}\n{order}\ncores:\n{}", cores.concat()),
    );
    sandbox.socdft(&["sim", "chip.yaml"]).exits(0);
}

#[test]
fn a_self_test_resumes_after_the_sequencer_held_it() {
    let sandbox = with_awkward();
    for netlist in ["lock.bench", "awkward.json"] {
        // The self-test fits only before and after the one test that takes all the power.
        let spec = format!(
            "{HEAD}tam: {{ width: 1 }}\npower_limit: 2\nschedule: {{ discipline: preemptive }}\n\
             precedence: [[other.a, other.b, other.c]]\ncores:
  - {{ name: core, netlist: {netlist}, tests: [{{ name: t, power: 1, logic_bist: {{ scheme: random, patterns: 24, divider: 2 }} }}] }}
  - name: other
    tests: [{{ name: a, cycles: 201, power: 1 }}, {{ name: b, cycles: 50, power: 2 }}, {{ name: c, cycles: 201, power: 1 }}]\n"
        );
        sandbox.write("chip.yaml", spec);
        let plan = sandbox.socdft(&["plan", "chip.yaml", "--json"]).exits(0).json();
        assert_eq!(number(&plan, "test_cycles"), 452, "{plan}");
        sandbox.socdft(&["sim", "chip.yaml"]).exits(0);
    }
}

#[test]
fn an_early_signature_stops_the_schedule_and_the_wir_runs_the_tests_too() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/logic_bist.yaml"));
    let plan = sandbox.socdft(&["plan", &spec, "--json"]).exits(0).json();
    let failed = sandbox.socdft(&["sim", &spec, "--inject", "door", "--json"]).exits(1).json();
    assert_eq!(failed["first_mismatch"]["test"], "random");
    assert!(number(&failed, "first_mismatch/cycle") < number(&plan, "logic_bist/door/cycles") / 2);

    sandbox.socdft(&["sim", &spec, "--program", "instructions", "--keep", "kept"]).exits(0);
    let control = "kept/rtl/logic_bist_wrapper_control.v";
    edit(&sandbox, control, "self_test && data_capture && !data_shift", "self_test && !data_shift");
    sandbox.tool("make", &["-C", "kept", "icarus"]).exits(2).says("socdft: FAIL");
}

#[test]
fn the_tests_of_a_broadcast_start_together_or_are_refused() {
    let sandbox = sandbox();
    let write = |keys: &str| {
        let spec = format!(
            "{HEAD}{keys}\ncores:
  - {{ name: a, netlist: compare.bench, tests: [{{ name: t, power: 2, logic_bist: {{ scheme: broadcast, apply: per_clock }} }}] }}
  - name: b
    netlist: arbiter.bench
    tests: [{{ name: s, patterns: 9 }}, {{ name: t, power: 3, logic_bist: {{ scheme: broadcast, source: a }} }}]
  - {{ name: c, tests: [{{ name: t, cycles: 7, power: 1 }}] }}\n"
        );
        sandbox.write("chip.yaml", spec);
    };
    let order = "power_limit: 5\nprecedence: [[b.s, b.t]]";
    for keys in [
        "tam: { width: 1 }\nschedule: { discipline: preemptive, control: token }",
        "tam: { width: 1, architecture: transparent }",
        "tam: { width: 8, architecture: packet }",
        "tam: { width: 2, architecture: rail }\nschedule: { discipline: sessions }",
    ] {
        write(&format!("{keys}\n{order}"));
        sandbox.socdft(&["sim", "chip.yaml"]).exits(0);
    }
    // A lock is mended, and keeps them together.
    write("tam: { width: 1 }");
    sandbox.socdft(&["generate", "chip.yaml"]).exits(0);
    write("tam: { width: 1 }\nprecedence: [[c.t, b.t]]");
    sandbox.socdft(&["generate", "chip.yaml"]).exits(0);
    sandbox.socdft(&["sim", "chip.yaml"]).exits(0);

    for (keys, reason) in [
        ("schedule: { control: bus }", "one control bus"),
        ("conflicts: [[a, b]]", "`a` and `b` conflict"),
        ("power_limit: 4", "they draw 5"),
        ("resources: [{ name: pll, users: [a, b.t] }]", "they hold 2 of resource `pll`"),
        ("precedence: [[a.t, c.t, b.t]]", "puts one before another"),
    ] {
        write(&format!("tam: {{ width: 1 }}\n{keys}"));
        sandbox.socdft(&["plan", "chip.yaml"]).exits(2).says(reason).says("chip.yaml:");
    }
}

#[test]
fn the_report_has_the_curve_and_the_chance_of_aliasing() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/logic_bist.yaml"));
    sandbox.socdft(&["report", &spec, "--no-area", "-o", "report.html"]).exits(0);
    let page = sandbox.read("report.html");
    assert_eq!(page.matches("aria-label=\"Coverage over patterns\"").count(), 4);
    assert!(
        page.contains("aliasing</td><td>2.33e-10") && page.contains("of 91 faults by pattern 1<")
    );
}

#[test]
fn a_spec_is_told_its_faults() {
    let sandbox = sandbox();
    let core = |more: &str, tests: &str| format!("  - {{ name: a, {more}, tests: [{tests}] }}\n");
    let (lock, random) = ("netlist: lock.bench", "{ name: t, logic_bist: { scheme: random } }");
    let follower = "  - { name: b, netlist: lock.bench, tests: [{ name: t, logic_bist: { scheme: broadcast, source: a } }] }\n";
    let hybrid = "{ name: t, logic_bist: { scheme: hybrid, patterns: 2 } }, { name: u, faults: stuck_at, top_up: t }";
    for (cores, fault) in [
        (core("inputs: 2", random), "has no netlist"),
        (core(lock, &format!("{random}, {}", random.replace("t,", "u,"))), "a second `logic_bist`"),
        (
            core(lock, "{ name: t, cycles: 5, logic_bist: { scheme: random } }"),
            "more than one kind",
        ),
        (
            core(lock, "{ name: t, logic_bist: { scheme: hybrid, seeds: 2 } }"),
            "`seeds` does not go",
        ),
        (core(lock, "{ name: t, faults: stuck_at, top_up: u }"), "no test `u` with `logic_bist`"),
        (core(lock, random) + follower, "no core `a` is the source"),
        (
            core("count: 2, netlist: lock.bench", &random.replace("random", "broadcast"))
                + follower,
            "several instances",
        ),
        (core(lock, hybrid) + "stored_pattern_limit: 3", "the limit is 3"),
        (core(lock, &random.replace("t,", "t, power: 9,")) + "power_limit: 5", "draws 9"),
    ] {
        sandbox.write("chip.yaml", format!("{HEAD}tam: {{ width: 1 }}\ncores:\n{cores}"));
        sandbox.socdft(&["plan", "chip.yaml"]).exits(2).says(fault).says("chip.yaml:");
    }
}
