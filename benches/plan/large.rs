//! The planner's speed on a large chip.

use std::fmt::Write;
use std::fs;

use serde_json::Value;

use crate::run::{above, head, measure};

pub fn table() {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("large.yaml");
    fs::write(&spec, synthetic(1000)).unwrap();
    let columns = ["Options", "Scan cells", "Test cycles", "Above bound", "Seconds", "MB"];
    head("1,000 cores on 64 wires, planned and generated", 1, &columns);
    let options = [
        "--tam flexible",
        "--tam bus",
        "--tam rail",
        "--discipline sessions",
        "--discipline preemptive",
    ];
    for (index, options) in options.into_iter().enumerate() {
        let output = folder.path().join(index.to_string());
        let (seconds, megabytes) =
            measure(folder.path(), &format!("generate large.yaml -o {index} {options}"));
        let plan: Value =
            serde_json::from_slice(&fs::read(output.join("plan.json")).unwrap()).unwrap();
        let [cycles, bound] = ["test_cycles", "lower_bound"].map(|key| plan[key].as_u64().unwrap());
        let instances = plan["instances"].as_array().unwrap().iter();
        let chains = instances.flat_map(|it| it["scan_chains"].as_array().unwrap());
        let (cells, gap) = (chains.filter_map(Value::as_u64).sum::<u64>(), above(cycles, bound));
        println!("| `{options}` | {cells} | {cycles} | {gap:.2}% | {seconds:.1} | {megabytes} |");
    }
}

/// Cores of varied sizes, with up to 64 scan chains each.
fn synthetic(cores: u64) -> String {
    let mut text = format!("version: 1\nname: cores_{cores}\ntam: {{ width: 64 }}\ncores:\n");
    for core in 0..cores {
        let (inputs, outputs, patterns) =
            (core * 37 % 300, core * 91 % 300, 20 + core * 613 % 2000);
        let length = |chain: u64| 110 + core * 53 % 300 + (core + chain) * chain * 29 % 120;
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
