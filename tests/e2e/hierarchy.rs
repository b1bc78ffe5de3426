//! Mega-cores and their converters, and buses at other rates than the tester's.

use serde_json::{Value, json};

use crate::hardware_rules::{assert_clean, edit};
use crate::harness::{Sandbox, repository};
use crate::sim::{assert_catches, assert_passes};

fn write_chip(sandbox: &Sandbox, name: &str, tam: Value, cores: Value) -> String {
    let file = format!("{name}.yaml");
    sandbox.write(
        &file,
        json!({ "version": 1, "name": name, "tam": tam, "cores": cores }).to_string(),
    );
    sandbox.socdft(&["generate", &file]).exits(0);
    file
}

fn leaf(name: &str) -> Value {
    json!({ "name": name, "inputs": 3, "outputs": 2, "scan_chains": [5, 4], "tests": [{ "name": "t", "patterns": 3 }] })
}

fn holding(inner: &str, width: u32) -> Value {
    json!({ "name": "inner", "width": width, "mega_core": { "manifest": format!("generated/{inner}/manifest.json") } })
}

#[test]
fn every_converter_up_to_sixteen_wires_works() {
    let ratios = (1..=16).flat_map(|inner| (1..=inner).map(move |wires| (wires, inner)));
    let cores = ratios.map(|(wires, inner)| {
        json!({ "name": format!("m{wires}_{inner}"), "width": wires, "mega_core": { "width": inner, "cycles": 40 } })
    });
    let sandbox = Sandbox::new();
    let spec = write_chip(&sandbox, "sweep", json!({ "width": 200 }), cores.collect());
    sandbox
        .tool("verilator", &["--lint-only", "-Wall", "-F", "generated/sweep/verilator.f"])
        .exits(0);
    assert_passes(&sandbox, &[&spec], "icarus");
}

#[test]
fn a_fault_in_a_mega_core_of_either_type_is_caught() {
    let spec = repository("specs/hierarchical.yaml");
    Sandbox::new().socdft(&["sim", &spec, "--program", "instructions"]).exits(0);
    for core in ["modem", "gpu", "timer"] {
        assert_catches(&Sandbox::new(), &[&spec], "icarus", core);
    }
}

#[test]
fn the_inner_chip_gets_its_whole_test() {
    // A fault in a core's logic, in its self-test and in the wiring, each a level down.
    for (file, good, bad) in [
        ("stand_ins/subsystem_fifo_stand_in.v", "<= ~{chain_1_q", "<= {chain_1_q"),
        ("stand_ins/subsystem_filter_stand_in.v", "count_q == 6'd59", "count_q == 6'd60"),
        (
            "rtl/subsystem_top.v",
            ".data_in     (filter_data_out)",
            ".data_in     (filter_data_out & 8'hfe)",
        ),
    ] {
        let sandbox = Sandbox::new();
        for name in ["subsystem", "hierarchical"] {
            let spec = format!("specs/{name}.yaml");
            sandbox
                .write(&spec, std::fs::read(repository(&spec)).unwrap())
                .socdft(&["generate", &spec])
                .exits(0);
        }
        edit(&sandbox, &format!("generated/subsystem/{file}"), good, bad);
        let result = sandbox.socdft(&["sim", "specs/hierarchical.yaml", "--json"]).exits(1).json();
        assert_eq!(result["failing_cores"], json!(["modem"]));
    }
}

#[test]
fn an_inner_chip_with_more_wires_than_cells_passes_behind_a_converter() {
    let sandbox = Sandbox::new();
    let tests = json!([{ "name": "t", "patterns": 4 }]);
    let wide = json!({ "name": "p", "inputs": 1, "outputs": 1, "width": 7, "tests": tests });
    write_chip(&sandbox, "a", json!({ "width": 7 }), json!([wide]));
    let spec = write_chip(&sandbox, "b", json!({ "width": 2 }), json!([holding("a", 2)]));
    assert_passes(&sandbox, &[&spec], "icarus");
    assert_catches(&sandbox, &[&spec], "icarus", "inner");
}

#[test]
fn chips_nest_three_deep_on_any_tam() {
    let sandbox = Sandbox::new();
    write_chip(
        &sandbox,
        "a",
        json!({ "width": 2, "architecture": "rail", "pipeline": 1 }),
        json!([leaf("p"), leaf("q")]),
    );
    write_chip(
        &sandbox,
        "b",
        json!({ "width": 5, "architecture": "bus" }),
        json!([holding("a", 3), leaf("r")]),
    );
    let spec = write_chip(
        &sandbox,
        "c",
        json!({ "width": 2, "architecture": "rail" }),
        json!([leaf("s"), holding("b", 2)]),
    );
    assert_clean(&sandbox, "generated/c", "c_top");
    assert_passes(&sandbox, &[&spec], "icarus");
    assert_passes(&sandbox, &[&spec], "verilator");
}

#[test]
fn an_inner_chip_that_has_changed_is_refused() {
    let sandbox = Sandbox::new();
    write_chip(&sandbox, "a", json!({ "width": 4 }), json!([leaf("p")]));
    let spec = write_chip(&sandbox, "b", json!({ "width": 2 }), json!([holding("a", 2)]));
    edit(&sandbox, "a.yaml", "\"patterns\":3", "\"patterns\":4");
    sandbox.socdft(&["sim", &spec]).exits(2).says("run `socdft generate` on that spec first");
    std::fs::remove_file(sandbox.path("a.yaml")).unwrap();
    sandbox.socdft(&["sim", &spec]).exits(2).says("there is no spec");
}

#[test]
fn buses_and_rails_run_slower_and_faster_than_the_tester() {
    let (sandbox, spec) = (Sandbox::new(), repository("specs/multi_rate.yaml"));
    let plan = sandbox.socdft(&["plan", &spec, "--json"]).exits(0).json();
    let rates: Vec<String> =
        plan["buses"].as_array().unwrap().iter().map(|bus| bus["rate"].to_string()).collect();
    assert!(
        rates.iter().any(|rate| rate == "2") && rates.iter().any(|rate| rate == "0.25"),
        "{rates:?}"
    );
    for tam in ["bus", "rail"] {
        assert_passes(&sandbox, &[&spec, "--tam", tam], "icarus");
        sandbox.socdft(&["sim", &spec, "--tam", tam, "--program", "instructions"]).exits(0);
        for core in ["cpu", "sensor", "crypto"] {
            assert_catches(&sandbox, &[&spec, "--tam", tam], "icarus", core);
        }
    }
}
