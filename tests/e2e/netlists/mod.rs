//! Cores with a netlist, from the spec to the chip's pins.

pub mod campaign;

use std::fs;

use serde_json::{Value, json};

use crate::hardware_rules::{assert_clean, edit, sandbox_with};
use crate::harness::{Sandbox, repository};
use crate::sim::{assert_catches, assert_passes};

/// Two copies of the core that has all that makes scan hard.
fn unscanned(tam: Value) -> Sandbox {
    let sandbox = sandbox_with(&["unscanned.v", "unscanned_store.v"]);
    let core = json!({
        "name": "core", "count": 2, "rtl": { "files": ["unscanned.v"], "top": "unscanned" }, "synthesize": true,
        "black_boxes": ["unscanned_store.v"], "ports": { "nibble": { "update": true } },
        "tests": [
            { "name": "stuck_at", "faults": "stuck_at" },
            { "name": "quiet", "faults": "stuck_at", "fill": "low_power" },
            { "name": "random", "random_patterns": 6 },
            { "name": "ring", "patterns": 3, "scan": false },
        ],
    });
    sandbox.write(
        "chip.yaml",
        json!({ "version": 1, "name": "chip", "tam": tam, "cores": [core] }).to_string(),
    );
    sandbox
}

#[test]
fn a_core_with_every_obstacle_passes_on_every_tam() {
    for (architecture, width) in [("flexible", 5), ("rail", 1), ("packet", 8)] {
        let sandbox = unscanned(json!({ "width": width, "architecture": architecture }));
        let warnings = sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
        warnings.says("loose_clock").says("`divided`").says("loose_reset").says("chip.yaml:1");
        assert_clean(&sandbox, "out", "chip_top");
        assert_passes(&sandbox, &["chip.yaml"], "icarus");
        sandbox.socdft(&["sim", "chip.yaml", "--program", "instructions"]).exits(0);
    }
    assert_passes(&unscanned(json!({ "width": 3 })), &["chip.yaml"], "verilator");
}

#[test]
fn a_failure_names_the_flip_flop() {
    let (sandbox, core) =
        (Sandbox::new(), "{ name: c, netlist: c.bench, tests: [{ name: t, faults: stuck_at }] }");
    sandbox.write("c.bench", "OUTPUT(y)\ntoggle = DFF(y)\ny = NOT(toggle)\n");
    sandbox.write("a.yaml", format!("version: 1\nname: a\ntam: {{ width: 1 }}\ncores: [{core}]\n"));
    assert_catches(&sandbox, &["a.yaml"], "icarus", "c");
    sandbox.socdft(&["sim", "a.yaml", "--inject", "c"]).exits(1).says("(flip-flop toggle)");
}

#[test]
fn an_unchanged_core_needs_no_yosys_and_a_changed_one_does() {
    let sandbox = unscanned(json!({ "width": 3 }));
    let without_yosys = || {
        sandbox.tool(
            "env",
            &["PATH=/nowhere", env!("CARGO_BIN_EXE_socdft"), "generate", "chip.yaml", "--check"],
        )
    };
    without_yosys().exits(2).says("apt-get install yosys");
    sandbox.socdft(&["generate", "chip.yaml", "--depfile", "chip.d"]).exits(0);
    assert!(sandbox.read("chip.d").contains("unscanned.v"));
    without_yosys().exits(0);

    // A damaged cache is made again, with the same result.
    let entries: Vec<_> =
        fs::read_dir(sandbox.path(".cache")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(entries.len(), 3);
    for entry in entries {
        fs::write(&entry, fs::read_to_string(&entry).unwrap().replace("11", "10")).unwrap();
    }
    sandbox.socdft(&["generate", "chip.yaml", "--check"]).exits(0);

    edit(&sandbox, "unscanned.v", "count + nibble", "count - nibble");
    without_yosys().exits(2);
    edit(&sandbox, "unscanned.v", "count - nibble", "count - - - ");
    sandbox
        .socdft(&["generate", "chip.yaml"])
        .exits(2)
        .says("Yosys could not")
        .says("unscanned.v:38");
}

#[test]
fn a_library_cell_replaces_the_scan_flip_flop() {
    let sandbox = Sandbox::new();
    let cell = "module SDFF (input CK, SE, SI, D, TM, output reg Q, output QN);\n  assign QN = !Q;\n  \
                always @(posedge CK) Q <= SE || TM ? SI : D;\nendmodule\n";
    let mapping = "cells:\n  scan_flip_flop:\n    { module: SDFF, files: [sdff.v], tie: { TM: 0 },\n      \
                   ports: { clk: CK, scan_enable: SE, scan_in: SI, d: D, q: Q } }\n";
    let spec = fs::read_to_string(repository("specs/netlist.yaml")).unwrap() + mapping;
    sandbox
        .write("sdff.v", cell)
        .write("chip.yaml", spec.replace("rtl/", &repository("specs/rtl/")));
    sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
    assert_eq!(sandbox.read("out/cores/netlist_arbiter_scanned.v").matches("SDFF ").count(), 3);
    assert!(!sandbox.read("out/cores.f").contains("flip_flop"));
    assert_clean(&sandbox, "out", "netlist_top");
    assert_passes(&sandbox, &["chip.yaml"], "icarus");
}

#[test]
fn a_split_test_still_gets_each_of_its_patterns() {
    let sandbox = unscanned(json!({ "width": 3 }));
    let mut spec: Value = serde_json::from_str(&sandbox.read("chip.yaml")).unwrap();
    spec["cores"][0]["tests"] =
        json!([{ "name": "t", "faults": "stuck_at", "defect_probability": 0.4 }]);
    // What the cores see at their captures, whatever the order of the tests.
    let captured = |spec: &Value| {
        sandbox.write("chip.yaml", spec.to_string());
        let plan = sandbox.socdft(&["plan", "chip.yaml", "--json"]).exits(0).json();
        let _ = fs::remove_dir_all(sandbox.path("kept"));
        sandbox.socdft(&["sim", "chip.yaml", "--keep", "kept"]).exits(0);
        let watch = "always @(posedge clk_a) if (test_mode && !scan_enable_1) $display(\"captures %m %b\", {nibble, sum, parity});\nendmodule";
        for entry in fs::read_dir(sandbox.path("kept/rtl")).unwrap() {
            let file = format!("kept/rtl/{}", entry.unwrap().file_name().display());
            if file.ends_with("_scanned.v") {
                edit(&sandbox, &file, "endmodule", watch);
            }
        }
        let log = sandbox.tool("make", &["-C", "kept", "icarus"]).exits(0).stdout;
        let mut lines: Vec<_> =
            log.lines().filter(|line| line.starts_with("captures")).map(str::to_owned).collect();
        lines.sort();
        (plan["tests"].as_array().unwrap().len(), lines)
    };
    let (tests, whole) = captured(&spec);
    spec["schedule"] = json!({ "discipline": "preemptive", "abort_on_fail": true });
    let (pieces, split) = captured(&spec);
    assert!(pieces > tests && whole.len() > 8);
    assert_eq!(whole, split);
}
