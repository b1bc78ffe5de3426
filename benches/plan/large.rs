//! The planner's speed on a large chip.

use std::fmt::Write;
use std::fs;

use crate::run::{above, head, plan};

pub fn table() {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("large.yaml");
    fs::write(&spec, synthetic(1000)).unwrap();
    head("1,000 cores on 64 wires", 1, &["TAM", "Test cycles", "Above bound", "Seconds"]);
    for tam in ["flexible", "bus", "rail"] {
        let it = plan(&spec, &["--tam", tam]);
        let gap = above(it.cycles, it.bound);
        println!("| {tam} | {} | {gap:.2}% | {:.1} |", it.cycles, it.seconds);
    }
}

/// Cores of varied sizes, with up to 64 scan chains each.
fn synthetic(cores: u64) -> String {
    let mut text = format!("version: 1\nname: cores_{cores}\ntam: {{ width: 64 }}\ncores:\n");
    for core in 0..cores {
        let (inputs, outputs, patterns) =
            (core * 37 % 300, core * 91 % 300, 20 + core * 613 % 2000);
        let length = |chain: u64| 100 + core * 53 % 300 + (core + chain) * chain * 29 % 120;
        let chains: Vec<u64> = (0..core * 7 % 65).map(length).collect();
        writeln!(
            text,
            "  - {{ name: c{core}, inputs: {inputs}, outputs: {outputs}, scan_chains: {chains:?}, \
             tests: [{{ name: t, patterns: {patterns} }}] }}"
        )
        .unwrap();
    }
    text
}
