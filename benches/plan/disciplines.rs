//! The ITC'02 SoCs under the other disciplines.

use std::path::Path;

use serde_json::json;

use crate::run::{above, head, import, plan_spec};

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
