//! The cycles and the area of each kind of control. The area needs Yosys.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::run::{head, soc, socdft};

pub fn table(benchmarks: &Path) {
    let columns = ["SoC", "Control", "Test cycles", "Lines", "Flip-flops", "Yosys cells"];
    head("Control", 2, &columns);
    let twenty = Path::new(env!("CARGO_MANIFEST_DIR")).join("specs/twenty_tests.yaml");
    for (name, spec) in [("twenty_tests", twenty), ("d695", soc(benchmarks, "d695"))] {
        let csv = String::from_utf8(socdft("explore", &spec, &["--controls", "--csv"]).0).unwrap();
        for row in csv.lines().skip(1) {
            let [control, cycles, .., lines, flip_flops] = Vec::from_iter(row.split(','))[..]
            else {
                panic!("not a row: {row}")
            };
            let folder = tempfile::tempdir().unwrap();
            socdft(
                "generate",
                &spec,
                &["--control", control, "-o", folder.path().to_str().unwrap()],
            );
            let cells = cells(&folder.path().join("rtl"), name);
            println!("| {name} | `{control}` | {cycles} | {lines} | {flip_flops} | {cells} |");
        }
    }
}

/// Of the sequencer's table with its local controllers, in Yosys's generic gates and flip-flops.
fn cells(folder: &Path, name: &str) -> u64 {
    let files = ["schedule", "local_control"].map(|module| format!("{name}_{module}.v"));
    let script = format!("synth -flatten -top {name}_schedule; write_json netlist.json");
    let mut yosys = Command::new("yosys");
    yosys.current_dir(folder).args(["-q", "-p", &script]);
    let status = yosys.args(files.iter().filter(|file| folder.join(file).exists())).status();
    assert!(status.expect("Yosys is installed").success());
    let netlist: Value =
        serde_json::from_slice(&fs::read(folder.join("netlist.json")).unwrap()).unwrap();
    netlist["modules"][format!("{name}_schedule")]["cells"].as_object().unwrap().len() as u64
}
