//! The ITC'02 SoCs under the other disciplines.

use std::path::Path;

use serde_json::json;

use crate::run::{above, head, import, plan, plan_spec, soc, targets};

/// The SoC, its modules unless all, the wires, and the best known time in sessions. The cases are from
/// Yoneda et al.'s work on test access over functional interconnect.
const SESSIONS: [(&str, &[usize], u32, u64); 7] = [
    ("p93791", &[1, 5, 6, 10], 16, 620_325),
    ("p93791", &[1, 5, 6, 10], 32, 341_858),
    ("d695", &[], 14, 49_333),
    ("d695", &[], 32, 21_931),
    ("d695", &[], 46, 15_162),
    ("p93791", &[], 32, 927_221),
    ("p93791", &[], 64, 469_673),
];

pub fn sessions(benchmarks: &Path) {
    let columns =
        ["SoC", "Wires", "Test cycles", "Above bound", "Best known", "Against it", "Seconds"];
    head("Sessions", 1, &columns);
    for (name, modules, width, known) in SESSIONS {
        let mut spec = import(benchmarks, name);
        spec["tam"] = json!({ "width": width });
        spec["schedule"] = json!({ "discipline": "sessions" });
        let mut name = name.to_owned();
        if !modules.is_empty() {
            spec["cores"] =
                modules.iter().map(|module| spec["cores"][module - 1].clone()).collect();
            name += &format!(", modules {modules:?}");
        }
        let it = plan_spec(&spec);
        let (cycles, gap, against) =
            (it.cycles, above(it.cycles, it.bound), above(it.cycles, known));
        println!(
            "| {name} | {width} | {cycles} | {gap:.2}% | {known} | {against:+.2}% | {:.1} |",
            it.seconds
        );
    }
}

/// Beside the plain bound of the table of targets: the slowest core, or the least work over the wires.
pub fn preemption(benchmarks: &Path) {
    let columns = [
        "SoC",
        "Wires",
        "Test cycles",
        "Further pieces",
        "Above bound",
        "Above plain bound",
        "Seconds",
    ];
    head("Preemption", 1, &columns);
    let rows = targets(benchmarks, "itc02_test_cycles.csv");
    let (mut gaps, mut floors) = (0.0, 0.0);
    for [name, width, plain, _, _] in &rows {
        let it =
            plan(&soc(benchmarks, name), &["--tam-width", width, "--discipline", "preemptive"]);
        let tests = it.json["tests"].as_array().unwrap().iter();
        let pieces = tests.filter(|test| test["piece"]["first"].as_u64() > Some(0)).count();
        let (cycles, plain) = (it.cycles, plain.parse().unwrap());
        let (own, gap) = (above(cycles, it.bound), above(cycles, plain));
        println!(
            "| {name} | {width} | {cycles} | {pieces} | {own:.2}% | {gap:.2}% | {:.1} |",
            it.seconds
        );
        (gaps, floors) = (gaps + gap, floors + above(it.bound, plain));
    }
    let [gap, floor] = [gaps, floors].map(|sum| sum / rows.len() as f64);
    println!(
        "\nAbove the plain bound, on average: {gap:.3}%. Our own bound is {floor:.3}% above it."
    );
}
