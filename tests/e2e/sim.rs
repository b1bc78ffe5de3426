//! `socdft sim`: the examples, the benchmarks, and what a failure says.

use serde_json::{Value, json};

use crate::harness::{Sandbox, benchmark, example_specs, repository};

/// Asserts that a chip passes in exactly the cycles of its plan.
#[track_caller]
pub fn assert_passes(sandbox: &Sandbox, spec: &[&str], simulator: &str) {
    let plan = sandbox.socdft(&[&["plan", "--json"], spec].concat()).exits(0).json();
    let result = sandbox
        .socdft(&[&["sim", "--json", "--simulator", simulator], spec].concat())
        .exits(0)
        .json();
    assert_eq!(result["passed"], true);
    assert_eq!(result["failing_cores"], json!([]));
    assert_eq!(result["cycles"], plan["total_cycles"]);
}

/// Asserts that a fault in `core` fails that core and no other.
#[track_caller]
pub fn assert_catches(sandbox: &Sandbox, spec: &[&str], simulator: &str, core: &str) -> Value {
    let arguments = [&["sim", "--json", "--simulator", simulator, "--inject", core], spec].concat();
    let result = sandbox.socdft(&arguments).exits(1).json();
    assert_eq!(result["passed"], false);
    assert_eq!(result["failing_cores"], json!([core]));
    result
}

fn one_core(core: &str, tam: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.yaml",
        format!("version: 1\nname: a\ntam: {tam}\ncores:\n  - {{ name: c, {core} }}\n"),
    );
    sandbox
}

#[test]
fn every_example_passes_in_both_simulators() {
    // That one is long, and has a test of its own among the memories'.
    for spec in example_specs().into_iter().filter(|it| !it.ends_with("repairable_memories.yaml")) {
        let sandbox = Sandbox::new();
        assert_passes(&sandbox, &[&spec], "icarus");
        assert_passes(&sandbox, &[&spec], "verilator");
    }
}

#[test]
fn every_instruction_agrees_with_the_model() {
    let (sandbox, demo) = (Sandbox::new(), repository("specs/demo.yaml"));
    for simulator in ["icarus", "verilator"] {
        sandbox
            .socdft(&["sim", &demo, "--program", "instructions", "--simulator", simulator])
            .exits(0)
            .says("PASS");
    }
}

#[test]
fn a_fault_fails_its_own_core_and_no_other() {
    let (sandbox, demo, rail) =
        (Sandbox::new(), repository("specs/demo.yaml"), repository("specs/test_rail.yaml"));
    for core in ["dsp", "dma_0", "dma_1", "codec", "uart"] {
        assert_catches(&sandbox, &[&demo], "icarus", core);
    }
    for core in ["cpu", "timer", "gpio", "crc"] {
        assert_catches(&sandbox, &[&rail], "icarus", core);
    }
    assert_catches(&sandbox, &[&demo], "verilator", "dma_1");
    sandbox.socdft(&["sim", &demo, "--inject", "dps"]).exits(2).says("did you mean `dsp`");
}

#[test]
fn a_failure_names_its_first_mismatch() {
    let sandbox = one_core(
        "inputs: 2, outputs: 3, scan_chains: [4], tests: [{ name: t, patterns: 2 }]",
        "{ width: 1 }",
    );
    // Three cycles of reset and one to start, six to load, a capture; three output cells come out first.
    let first = &assert_catches(&sandbox, &["a.yaml"], "icarus", "c")["first_mismatch"];
    for (field, value) in [("pattern", 0), ("chain", 0), ("bit", 3), ("cycle", 3 + 1 + 6 + 1 + 3)] {
        assert_eq!(first[field], value, "{field}");
    }
    let text = "core c, test t, pattern 0, chain 0, bit 3 (flip-flop 0 from the end of scan chain 0), cycle 14: tam_out[0]";
    sandbox.socdft(&["sim", "a.yaml", "--inject", "c"]).exits(1).says(text);
}

#[test]
fn a_failed_self_test_is_named() {
    let sandbox = one_core("tests: [{ name: march, cycles: 9 }]", "{ width: 1 }");
    assert_eq!(
        assert_catches(&sandbox, &["a.yaml"], "icarus", "c")["first_mismatch"]["test"],
        "march"
    );
}

#[test]
fn degenerate_sizes_simulate() {
    let cores = [
        "outputs: 3, scan_chains: [4]",
        "inputs: 3, scan_chains: [4]",
        "inputs: 2, outputs: 2",
        "inputs: 1",
        "outputs: 1",
        "bidirs: 1",
        "scan_chains: [1]",
        "inputs: 0",
    ];
    for core in cores {
        for (tam, pinned) in
            [("{ width: 1 }", ""), ("{ width: 9, architecture: rail }", "width: 9,")]
        {
            let sandbox =
                one_core(&format!("{core}, {pinned} tests: [{{ name: t, patterns: 1 }}]"), tam);
            assert_passes(&sandbox, &["a.yaml"], "icarus");
            assert_lints(&sandbox);
        }
    }
}

#[test]
fn counters_around_a_power_of_two_simulate() {
    for length in [1, 2, 3, 7, 8, 9, 15, 16, 17] {
        // The first sizes the timer, the second the schedule's counter.
        for core in [
            format!("scan_chains: [{length}], tests: [{{ name: t, patterns: 3 }}]"),
            format!("tests: [{{ name: t, cycles: {length} }}]"),
        ] {
            let sandbox = one_core(&core, "{ width: 1 }");
            assert_passes(&sandbox, &["a.yaml"], "icarus");
            assert_lints(&sandbox);
        }
    }
}

#[track_caller]
fn assert_lints(sandbox: &Sandbox) {
    sandbox.socdft(&["generate", "a.yaml"]).exits(0);
    sandbox.tool("verilator", &["--lint-only", "-Wall", "-F", "generated/a/verilator.f"]).exits(0);
}

#[test]
fn the_interconnect_test_finds_a_stuck_net_and_a_short() {
    let (sandbox, demo) = (Sandbox::new(), repository("specs/demo.yaml"));
    sandbox.socdft(&["sim", &demo, "--keep", "kept"]).exits(0);
    let top = sandbox.read("kept/rtl/demo_top.v");
    for (good, bad) in [
        ("(dsp_data_out[8])", "(1'b0)"),
        ("(dsp_data_out[8])", "(dsp_data_out[8] & dsp_data_out[7])"),
    ] {
        assert!(top.contains(good));
        sandbox.write("kept/rtl/demo_top.v", top.replace(good, bad));
        sandbox.tool("make", &["-C", "kept", "icarus"]).exits(2).says("mismatch");
    }
}

#[test]
fn vectors_that_were_cut_short_do_not_pass() {
    let sandbox =
        one_core("inputs: 2, outputs: 2, tests: [{ name: t, patterns: 9 }]", "{ width: 1 }");
    sandbox.socdft(&["sim", "a.yaml", "--keep", "a folder"]).exits(0);
    sandbox.tool("make", &["-C", "a folder", "icarus"]).exits(0);
    let vectors = sandbox.read("a folder/vectors.txt");
    sandbox
        .write("a folder/vectors.txt", vectors.split_inclusive('\n').take(8).collect::<String>());
    sandbox.tool("make", &["-C", "a folder", "icarus"]).exits(2).says("end early");
}

#[test]
fn waves_are_written_but_not_over_another_file() {
    let sandbox =
        one_core("inputs: 2, outputs: 2, tests: [{ name: t, patterns: 2 }]", "{ width: 1 }");
    for simulator in ["icarus", "verilator"] {
        sandbox
            .socdft(&["sim", "a.yaml", "--simulator", simulator, "--vcd", "my waves.vcd"])
            .exits(0);
        assert!(sandbox.read("my waves.vcd").contains("tam_out"));
    }
    sandbox.socdft(&["sim", "a.yaml", "--vcd", "a.yaml"]).exits(2).says("in the way");
    sandbox.write("kept/vectors.txt", "mine");
    sandbox.socdft(&["sim", "a.yaml", "--keep", "kept"]).exits(2).says("in the way");
    assert_eq!(sandbox.read("kept/vectors.txt"), "mine");
}

#[test]
fn a_missing_simulator_is_an_error_with_its_cure() {
    let sandbox = one_core("inputs: 1", "{ width: 1 }");
    let arguments = ["PATH=/nowhere", env!("CARGO_BIN_EXE_socdft"), "sim", "a.yaml"];
    sandbox.tool("env", &arguments).exits(2).says("apt-get install iverilog");
}

fn d695_passes(tam: &str) {
    let Some(d695) = benchmark("itc02/d695.soc") else { return };
    for simulator in ["icarus", "verilator"] {
        assert_passes(&Sandbox::new(), &[&d695, "--tam", tam], simulator);
    }
}

#[test]
fn d695_passes_on_a_flexible_tam() {
    d695_passes("flexible");
}

#[test]
#[ignore = "takes a minute or more"]
fn d695_passes_on_test_buses() {
    d695_passes("bus");
}

#[test]
#[ignore = "takes a minute or more"]
fn d695_passes_on_rails() {
    d695_passes("rail");
}

#[test]
#[ignore = "takes a minute or more"]
fn p93791_passes_with_every_pattern() {
    let Some(p93791) = benchmark("itc02/p93791.soc") else { return };
    assert_passes(&Sandbox::new(), &[&p93791, "--tam-width", "32"], "verilator");
}
