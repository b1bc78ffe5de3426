//! Time and memory of each command, on p93791 and on a chip with ten copies of each of its cores.

use std::fs;
use std::path::Path;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::run::{head, import, measure};

const COMMANDS: [&str; 5] = [
    "plan chip.yaml",
    "generate chip.yaml",
    "generate chip.yaml --check",
    "report chip.yaml --no-area",
    "export stil chip.yaml -o chip.stil",
];

pub fn table(benchmarks: &Path) {
    let original = import(benchmarks, "p93791");
    let folders = [1, 10].map(|copies| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("chip.yaml"), copied(&original, copies).to_string()).unwrap();
        folder
    });
    let columns = ["Command", "p93791: seconds", "MB", "Ten times: seconds", "MB"];
    head("p93791 and ten times its cores, on 32 wires", 1, &columns);
    for command in COMMANDS {
        let figures = folders.iter().map(|folder| measure(folder.path(), command));
        let cells = figures.map(|(seconds, megabytes)| format!("{seconds:.1} | {megabytes}"));
        println!("| `{}` | {} |", command.replace(" chip.yaml", ""), cells.format(" | "));
    }
    for folder in &folders {
        let plan = fs::read(folder.path().join("generated/p93791/plan.json")).unwrap();
        let plan: Value = serde_json::from_slice(&plan).unwrap();
        let cores = plan["instances"].as_array().unwrap().len();
        let stil = fs::metadata(folder.path().join("chip.stil")).unwrap().len() >> 20;
        println!("\n{cores} cores: {} test cycles, {stil} MB of STIL.", plan["test_cycles"]);
    }
}

/// Each copy is a core of its own, so that it shares no work with the others.
fn copied(spec: &Value, copies: u32) -> Value {
    let cores = (0..copies).cartesian_product(spec["cores"].as_array().unwrap());
    let mut spec = spec.clone();
    spec["cores"] = Value::from_iter(cores.map(|(copy, core)| {
        let mut core = core.clone();
        core["name"] = json!(format!("{}_{copy}", core["name"].as_str().unwrap()));
        core
    }));
    spec
}
