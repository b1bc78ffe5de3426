//! The stages of memories in a plan, and in a lock file.

use std::fs;

use serde_json::Value;

use super::{chip, times};
use crate::hardware_rules::edit;
use crate::harness::{Sandbox, repository};

fn plan(sandbox: &Sandbox, more: &[&str]) -> Value {
    sandbox.socdft(&[&["plan", "chip.yaml", "--json"], more].concat()).exits(0).json()
}

fn pauses(plan: &Value, core: &str) -> [u64; 2] {
    let [a, b, c] = ["test", "retention_1", "retention_2"].map(|test| times(plan, core, test));
    [b[0] - a[1], c[0] - b[1]]
}

#[test]
fn a_block_takes_one_cycle_for_each_operation() {
    let keys = "words: 1000, width: 8, read_latency: 2, backgrounds: [solid, checkerboard], spare_rows: 2, spare_columns: 2";
    let spec = format!(
        "tam: {{ width: 1 }}\ntester: {{ frequency: 3 MHz }}\nmemories: [{{ name: m, {keys}, retention: {{ pause: 1.5 ms }} }}]"
    );
    let plan = plan(&chip(&spec), &[]);
    let lengths = ["test", "retention_1", "retention_2", "repair"]
        .map(|it| times(&plan, "m", it))
        .map(|[start, end]| end - start);
    assert_eq!(lengths, [2 * 10 * 1000 + 4, 2 * 1000 + 4, 1000 + 4, 6 * 5 + 2]);
    assert_eq!(pauses(&plan, "m"), [4500; 2]);
}

/// By going through every outcome of every memory.
#[test]
fn the_expected_time_is_the_mean_over_all_outcomes() {
    let chances = [[0.7, 0.8, 0.6], [0.5, 0.9, 0.95], [0.9, 0.5, 1.0]];
    let memories = chances.iter().enumerate().map(|(index, [test, repair, retest])| {
        format!(
            "  - {{ name: m{index}, power: 2, test: {{ cycles: {}, pass_probability: {test} }}, \
             repair: {{ cycles: 70, pass_probability: {repair} }}, retest: {{ pass_probability: {retest} }} }}\n",
            300 + 200 * index
        )
    });
    let logic = "cores: [{ name: c, tests: [{ name: t, cycles: 400, power: 2, defect_probability: 0.25 }] }]";
    let spec = format!(
        "tam: {{ width: 1 }}\npower_limit: 4\n{logic}\nmemories:\n{}",
        String::from_iter(memories)
    );
    let plan = plan(&chip(&spec), &[]);
    // The chance of each outcome, the time of its verdict, and whether that is a pass.
    let end = times(&plan, "c", "t")[1];
    let mut outcomes = vec![(0.75, end, u64::MAX), (0.25, end, end)];
    for (index, [a, b, c]) in chances.into_iter().enumerate() {
        let [test, repair, retest] =
            ["test", "repair", "retest"].map(|it| times(&plan, &format!("m{index}"), it)[1]);
        let own = [
            (a, test, true),
            ((1.0 - a) * (1.0 - b), repair, false),
            ((1.0 - a) * b * c, retest, true),
            ((1.0 - a) * b * (1.0 - c), retest, false),
        ];
        let both = |&(chance, last, fails): &(f64, u64, u64)| {
            own.map(|(own, end, passes)| {
                (chance * own, last.max(end), if passes { fails } else { fails.min(end) })
            })
        };
        outcomes = outcomes.iter().flat_map(both).collect();
    }
    let mean: f64 =
        outcomes.iter().map(|&(chance, last, fails)| chance * last.min(fails) as f64).sum();
    // The planner lets a verdict fall anywhere in its last cycle.
    assert!((mean - plan["expected_cycles"].as_f64().unwrap()).abs() <= 0.5, "{mean} for {plan}");
}

const PAUSED: &str = "tam: { width: 1 }
power_limit: 10
schedule: { effort: 0 }
cores: [{ name: cpu, tests: [{ name: t, cycles: 90, power: 8 }] }]
memories:
  - { name: a, count: 2, power: 6, test: { cycles: [40, 8, 4] }, retention: { pause: 100, fixed: true } }
  - { name: b, power: 6, test: { cycles: [30, 6, 3] }, retention: { pause: 50 } }";

#[test]
fn a_lock_file_keeps_and_mends_pauses() {
    let sandbox = chip(PAUSED);
    let generate = || -> Value {
        sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
        serde_json::from_str(&sandbox.read("out/plan.json")).unwrap()
    };
    let first = generate();
    assert_eq!([pauses(&first, "a_0"), pauses(&first, "a_1")], [[100; 2]; 2]);
    // Other tests run in the pauses.
    assert!(first["test_cycles"].as_u64().unwrap() < 2 * 252);

    for (old, new, pause) in [
        ("pause: 100", "pause: 99", 99),
        ("pause: 99", "pause: 130", 130),
        ("cycles: 90", "cycles: 200", 130),
    ] {
        edit(&sandbox, "chip.yaml", old, new);
        let stale = sandbox.socdft(&["sim", "chip.yaml", "--plan", "out/plan.json"]).exits(2);
        assert_eq!(stale.stderr.contains("the pause before"), old.contains("pause"), "{stale:?}");
        let mended = generate();
        assert_eq!([pauses(&mended, "a_0"), pauses(&mended, "a_1")], [[pause; 2]; 2]);
        assert!(pauses(&mended, "b").iter().all(|&pause| pause >= 50));
    }
    sandbox.socdft(&["sim", "chip.yaml", "--plan", "out/plan.json"]).exits(0);
}

#[test]
fn constraints_name_memories_and_their_stages() {
    let rules =
        "precedence: [[b.test, cpu, b.retention_1], [cpu, a_1.retention_2]]\nconflicts: [[a_0, b]]";
    let plan = plan(&chip(&format!("{PAUSED}\n{rules}")), &["--power-limit", "none"]);
    let [start, end] = times(&plan, "cpu", "t");
    assert!(times(&plan, "b", "test")[1] <= start && end <= times(&plan, "b", "retention_1")[0]);
    // Blocks with fixed pauses count as one.
    assert!(end <= times(&plan, "a_1", "test")[0]);
    let [a, b] = ["a_0", "b"].map(|core| times(&plan, core, "test"));
    assert!(a[1] <= b[0] || b[1] <= a[0]);
}

#[test]
fn a_session_on_a_packet_bus_waits_for_the_longest_pause() {
    let memory = |name: &str, pause: u32| {
        format!(
            "{{ name: {name}, test: {{ cycles: [5, 5, 5] }}, retention: {{ pause: {pause} }} }}"
        )
    };
    let head =
        "tam: { width: 8, architecture: packet }\nschedule: { discipline: sessions, effort: 0 }";
    let plan =
        plan(&chip(&format!("{head}\nmemories: [{}, {}]", memory("a", 7), memory("b", 9))), &[]);
    assert_eq!([pauses(&plan, "a"), pauses(&plan, "b")], [[9; 2]; 2]);
}

#[test]
fn a_thousand_memories_meet_a_known_optimum_by_rule() {
    let sandbox = chip(
        "tam: { width: 1 }\npower_limit: 60000\nschedule: { effort: 0 }\nmemories:
  - { name: a, count: 500, power: 5914, test: { cycles: [16896, 1408, 806] }, retention: { pause: 500000 } }
  - { name: b, count: 500, power: 1475, test: { cycles: [135168, 11264, 5734] }, retention: { pause: 500000 } }",
    );
    assert_eq!(plan(&sandbox, &[])["test_cycles"], 3_536_614);
}

#[test]
fn the_repairable_example_is_within_a_hundredth_of_the_best_known() {
    let plan = fs::read_to_string(repository("generated/repairable_memories/plan.json")).unwrap();
    let plan: Value = serde_json::from_str(&plan).unwrap();
    assert!(plan["expected_cycles"].as_f64().unwrap() <= 1.01 * 51_417.0);
}
