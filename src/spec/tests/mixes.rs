//! Rules that have to hold for every kind of core.

use std::fs;

use crate::diagnostic::Result;
use crate::soc::{Overrides, Soc};

const NETLIST: &str = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nq = DFF(n)\nn = AND(a, b)\ny = XOR(q, a)\n";

fn load(name: &str, rest: &str) -> Result<Soc> {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("chip.yaml");
    fs::write(folder.path().join("gates.bench"), NETLIST).unwrap();
    fs::write(&spec, format!("version: 1\nname: {name}\ntam: {{ width: 4 }}\n{rest}")).unwrap();
    crate::spec::load(&spec, Overrides::default()).map(|(soc, _)| soc)
}

#[test]
fn a_light_core_borrows_the_cells_of_a_memory() {
    let spec = "
cores:
  - { name: cpu, outputs: 3, tests: [{ name: t, patterns: 2 }] }
  - { name: glue, wrapper: light, inputs: 7, outputs: 4, tests: [{ name: t, patterns: 2 }] }
memories: [{ name: ram, words: 8, width: 4 }]
connections:
  - { from: cpu.data_out, to: 'glue.data_in[2:0]' }
  - { from: ram.dout0, to: 'glue.data_in[6:3]' }
  - { from: glue.data_out, to: ram.din0 }";
    let soc = load("chip", spec).unwrap();
    let cores = Vec::from_iter(soc.cores.iter().map(|core| (core.bare_bits(), core.lends())));
    assert_eq!(cores, [(0, true), (11, false), (0, true)]);
}

#[test]
fn an_odd_name_is_refused_beside_a_netlist() {
    for (chip, core) in [("my chip", "a"), ("chip", "my core"), ("chip", "cœur")] {
        let error = load(chip, &format!("cores: [{{ name: {core}, netlist: gates.bench }}]"));
        assert_eq!(error.unwrap_err().diagnostics[0].code, "invalid_name");
    }
}

#[test]
fn the_pin_limit_counts_the_fail_pin_of_any_self_test() {
    for core in [
        "tests: [{ name: t, cycles: 5 }]",
        "netlist: gates.bench, tests: [{ name: t, logic_bist: { scheme: hybrid } }]",
        "self_testing: { netlist: gates.bench }",
    ] {
        let spec = format!("schedule: {{ abort_on_fail: true }}\ncores: [{{ name: a, {core} }}]");
        let with = |pins: u32| load("chip", &format!("pin_limit: {pins}\n{spec}"));
        assert_eq!(with(18).unwrap_err().diagnostics[0].code, "over_pins", "{core}");
        assert!(with(19).unwrap().has_fail_pin(), "{core}");
    }
}

#[test]
fn a_defect_probability_of_any_test_asks_to_abort() {
    for core in [
        "tests: [{ name: t, cycles: 5, defect_probability: 0.1 }]",
        "mega_core: { width: 2, cycles: 5, defect_probability: 0.1 }",
        "self_testing: { netlist: gates.bench, defect_probability: 0.1 }",
    ] {
        let soc = load("chip", &format!("cores: [{{ name: a, {core} }}]")).unwrap();
        assert!(soc.rules.aborts, "{core}");
    }
}
