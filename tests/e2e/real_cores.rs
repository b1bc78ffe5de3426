//! PicoRV32 and SERV, wrapped, and also scanned, from their unmodified sources.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::hardware_rules::{assert_clean, edit, manifest, run_bench};
use crate::harness::{Sandbox, repository};
use crate::sim::assert_passes;

#[track_caller]
fn installed(path: &str) -> String {
    let path = repository(&format!("target/cores/{path}"));
    assert!(Path::new(&path).exists(), "{path} is missing; scripts/test installs it");
    path
}

fn picorv32() -> Value {
    let file = installed("pythondata_cpu_picorv32/verilog/picorv32.v");
    json!({ "files": [file], "top": "picorv32", "parameters": { "ENABLE_MUL": 1 } })
}

fn serv() -> Value {
    let folder = fs::read_dir(installed("pythondata_cpu_serv/verilog/rtl")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    json!({ "files": files, "top": "serv_rf_top" })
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
    let wrapper = wrap(&sandbox, picorv32(), json!({ "port": "resetn", "active": "low" }));
    assert_eq!([&wrapper["input_cells"], &wrapper["output_cells"]], [100, 307]);
    run_bench(&sandbox, "out", "picorv32_bench").says("trap 1 with the sum 385");
}

#[test]
fn serv_is_wrapped() {
    let wrapper = wrap(&Sandbox::new(), serv(), json!({ "port": "i_rst", "active": "high" }));
    assert_eq!([&wrapper["input_cells"], &wrapper["output_cells"]], [100, 171]);
}

/// Both cores, scanned and with their patterns, in `chip.yaml` and `out`.
fn scanned() -> Sandbox {
    let core = |name, rtl| json!({ "name": name, "rtl": rtl, "synthesize": true, "tests": [{ "name": "t", "faults": "stuck_at" }] });
    let cores = [core("cpu", picorv32()), core("serv", serv())];
    let sandbox = Sandbox::new();
    sandbox.write(
        "chip.yaml",
        json!({ "version": 1, "name": "chip", "tam": { "width": 128 }, "cores": cores })
            .to_string(),
    );
    sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
    sandbox
}

#[test]
fn both_get_their_coverage_and_scanned_picorv32_still_runs_its_program() {
    let sandbox = scanned();
    let plan: Value = serde_json::from_str(&sandbox.read("out/plan.json")).unwrap();
    for test in plan["tests"].as_array().unwrap() {
        let [faults, detected, redundant] =
            ["faults", "detected", "redundant"].map(|key| test["coverage"][key].as_u64().unwrap());
        assert!(
            faults > 5000 && 1000 * detected >= 995 * (faults - redundant),
            "{}",
            test["coverage"]
        );
    }

    // Gates keep an unknown where the source does not, so the flip-flops power up low.
    edit(
        &sandbox,
        "out/cores/chip_cpu_scanned_flip_flop.v",
        "output reg  q",
        "output reg  q = 1'b0",
    );
    let (bench, source) =
        (repository("tests/verilog/picorv32_bench.v"), picorv32()["files"][0].take());
    let compile =
        r#"cd out && iverilog -DSYNTHESISED -o ../bench -s picorv32_bench "$0" "$1" -c icarus.f"#;
    sandbox.tool("sh", &["-c", compile, source.as_str().unwrap(), &bench]).exits(0);
    sandbox.tool("vvp", &["-n", "bench"]).exits(0).says("trap 1 with the sum 385");
}

#[test]
#[ignore = "takes a minute or more"]
fn both_pass_their_patterns_in_icarus() {
    assert_passes(&scanned(), &["chip.yaml"], "icarus");
}

#[test]
#[ignore = "takes a minute or more"]
fn both_pass_their_patterns_in_verilator() {
    assert_passes(&scanned(), &["chip.yaml"], "verilator");
}
