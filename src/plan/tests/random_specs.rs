//! Small random SoCs with names from a few, so that two of them have some in common.

use itertools::Itertools;

use crate::random::Random;

const DISCIPLINES: [&str; 4] = ["sessions", "run_to_completion", "run_to_completion", "preemptive"];

/// `with_rates` adds rates, soft cores, clock domains and mega-cores. There is always a plan.
pub(super) fn random_spec(random: &mut Random, with_rates: bool) -> String {
    let mut below = |bound: usize| random.below(bound);
    let width = 1 + below(7);
    let (tam, stages, power) = (["flexible", "bus", "rail"][below(3)], below(2), 6 + below(12));
    let mut options = format!("architecture: {tam}, pipeline: {stages}");
    if with_rates {
        let (slowest, fastest, budget) = (1 << below(3), 1 << below(2), 12 + below(8));
        options +=
            &format!(", slowest: {slowest}, fastest: {fastest}, converter_flip_flops: {budget}");
    }
    let mut text = format!(
        "version: 1\nname: chip\ntester: {{ frequency: 100 MHz }}\n\
         tam: {{ width: {width}, {options} }}\npower_limit: {power}\nconflicts: [[c0, c1]]\ncores:\n"
    );
    let (discipline, capacity) = (DISCIPLINES[below(DISCIPLINES.len())], 1 + below(2));
    let (control, aborts) = (["star", "bus", "token"][below(3)], below(6) == 0);
    let rules = [
        format!(
            "schedule: {{ discipline: {discipline}, control: {control}, abort_on_fail: {aborts} }}"
        ),
        format!("resources: [{{ name: r, capacity: {capacity}, users: [c1, c2] }}]"),
        ["precedence: [[c0, c2]]", "precedence: [[c2, c1, c0]]"][below(2)].into(),
        "compatible: { c2: [c0] }".into(),
    ];
    let cores = 2 + below(2);
    for (index, rule) in rules.iter().enumerate() {
        if index == 0 || (cores == 3 && below(3) == 0) {
            text = text.replace("cores:", &format!("{rule}\ncores:"));
        }
    }
    for core in 0..cores {
        let (inputs, outputs, chains) = (1 + 5 * below(2), 4 * below(2), vec![7; below(2) * 3]);
        let cells = format!("inputs: {inputs}, outputs: {outputs}");
        let pin = if below(3) == 0 { format!("width: {},", 1 + below(width)) } else { "".into() };
        let (body, kinds) = match if with_rates { below(5) } else { 4 } {
            0 => (format!("mega_core: {{ width: {}, cycles: 30, power: 4 }}", 1 + below(3)), 0),
            1 => (format!("{pin} {cells}, scan_flip_flops: {}", 10 + below(2)), 4),
            2 => {
                let first = format!("name: a, frequency: 80 MHz, {cells}, power: {}", below(9));
                let second = "name: b, frequency: 20 MHz, scan_chains: [5, 4], power: 7";
                (format!("{pin} clock_domains: [{{ {first} }}, {{ {second} }}]"), 2)
            }
            _ => (format!("{pin} {cells}, scan_chains: {chains:?}"), 4),
        };
        let count = 1 + below(2);
        let tests = (0..below(3).min(kinds)).map(|test| {
            let kind =
                ["patterns", "cycles", "scan: false, patterns", "random_patterns"][below(kinds)];
            let (units, power, chance) = (1 + below(20), below(6), below(6));
            format!("{{ name: t{test}, {kind}: {units}, power: {power}, defect_probability: 0.{chance} }}")
        });
        let tests = tests.format(", ").to_string();
        let tests = if kinds == 0 { tests } else { format!(", tests: [{tests}]") };
        text += &format!("  - {{ name: c{core}, count: {count}, {body}{tests} }}\n");
    }
    text
}
