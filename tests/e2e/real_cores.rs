//! PicoRV32 and SERV, wrapped from their unmodified sources.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::hardware_rules::{assert_clean, manifest, run_bench};
use crate::harness::{Sandbox, repository};

#[track_caller]
fn installed(path: &str) -> String {
    let path = repository(&format!("target/cores/{path}"));
    assert!(Path::new(&path).exists(), "{path} is missing; scripts/test installs it");
    path
}

/// Generates a chip of one core into `out`, lints and simulates it, and returns its wrapper's entry
/// in the manifest.
#[track_caller]
fn wrap(sandbox: &Sandbox, rtl: Value, reset: Value) -> Value {
    let core = json!({
        "name": "cpu", "rtl": rtl, "clocks": ["clk"], "resets": [reset], "width": 4,
        "tests": [{ "name": "ring", "patterns": 4 }],
    });
    let spec = json!({ "version": 1, "name": "chip", "tam": { "width": 4 }, "cores": [core] });
    sandbox.write("chip.yaml", spec.to_string());
    sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
    assert_clean(sandbox, "out", "chip_top");
    sandbox.socdft(&["sim", "chip.yaml"]).exits(0).says("PASS");
    manifest(sandbox, "out")["wrappers"][0].take()
}

#[test]
fn picorv32_runs_a_program_in_its_wrapper_as_it_does_bare() {
    let sandbox = Sandbox::new();
    let file = installed("pythondata_cpu_picorv32/verilog/picorv32.v");
    let rtl = json!({ "files": [file], "top": "picorv32", "parameters": { "ENABLE_MUL": 1 } });
    let wrapper = wrap(&sandbox, rtl, json!({ "port": "resetn", "active": "low" }));
    assert_eq!([&wrapper["input_cells"], &wrapper["output_cells"]], [100, 307]);
    run_bench(&sandbox, "out", "picorv32_bench").says("trap 1 with the sum 385");
}

#[test]
fn serv_is_wrapped() {
    let folder = fs::read_dir(installed("pythondata_cpu_serv/verilog/rtl")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    let rtl = json!({ "files": files, "top": "serv_rf_top" });
    let wrapper = wrap(&Sandbox::new(), rtl, json!({ "port": "i_rst", "active": "high" }));
    assert_eq!([&wrapper["input_cells"], &wrapper["output_cells"]], [100, 171]);
}
