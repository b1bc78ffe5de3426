//! Sessions within a budget of added wires, on the cases of Yoneda et al. Their chips have no connections here.

use std::path::Path;

use serde_json::json;

use crate::run::{above, head, import, plan_spec};

/// The SoC, its modules unless all, the pins, the budget, the paper's best, and the optimum where it is known.
type Case = (&'static str, &'static [usize], u32, Option<u64>, u64, Option<u64>);

const S1: &[usize] = &[1, 5, 6, 10];
const CASES: [Case; 15] = [
    ("p93791", S1, 16, None, 620_325, Some(620_325)),
    ("p93791", S1, 32, None, 341_858, Some(341_858)),
    ("p93791", S1, 16, Some(25), 954_863, Some(954_863)),
    ("p93791", S1, 16, Some(12), 2_658_613, Some(2_658_613)),
    ("p93791", S1, 16, Some(8), 5_317_007, Some(5_317_007)),
    ("d695", &[], 32, None, 21_931, Some(21_931)),
    ("d695", &[], 32, Some(100), 24_201, Some(23_999)),
    ("d695", &[], 32, Some(25), 120_188, Some(120_188)),
    ("d695", &[], 32, Some(20), 191_874, Some(191_874)),
    ("d695", &[], 14, None, 49_615, Some(49_333)),
    ("d695", &[], 46, None, 15_162, Some(15_162)),
    ("p93791", &[], 32, None, 941_802, None),
    ("p93791", &[], 32, Some(100), 1_120_299, None),
    ("p93791", &[], 32, Some(64), 8_234_671, Some(5_317_007)),
    ("p93791", &[], 64, None, 482_867, None),
];

pub fn table(benchmarks: &Path) {
    let columns = [
        "SoC",
        "Pins",
        "Budget",
        "Added wires",
        "Test cycles",
        "Optimum",
        "Paper",
        "Against it",
        "Seconds",
    ];
    head("Transparent TAM", 1, &columns);
    for (name, modules, width, budget, paper, optimum) in CASES {
        let mut spec = import(benchmarks, name);
        spec["tam"] = json!({ "width": width, "architecture": "transparent", "transparent": { "added_wires": budget } });
        spec["schedule"] = json!({ "discipline": "sessions" });
        if !modules.is_empty() {
            spec["cores"] =
                modules.iter().map(|module| spec["cores"][module - 1].clone()).collect();
        }
        let (it, name) = (plan_spec(&spec), if modules.is_empty() { name } else { "S1" });
        let [budget, optimum] =
            [budget, optimum].map(|it| it.map_or("-".into(), |it| it.to_string()));
        let (wires, against) = (&it.json["transparent"]["added_wires"], above(it.cycles, paper));
        println!(
            "| {name} | {width} | {budget} | {wires} | {} | {optimum} | {paper} | {against:+.2}% | {:.1} |",
            it.cycles, it.seconds
        );
    }
}
