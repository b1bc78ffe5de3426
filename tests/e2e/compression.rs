//! Compressed stimuli: decoders and repeated words.

use serde_json::{Value, json};

use crate::hardware_rules::edit;
use crate::harness::{Sandbox, benchmark, repository};
use crate::netlists::campaign::D695;
use crate::sim::{assert_catches, assert_passes};

fn example(compression: &str) -> Sandbox {
    let (sandbox, text) =
        (Sandbox::new(), std::fs::read_to_string(repository("specs/compression.yaml")).unwrap());
    sandbox.write("a.yaml", text.replace("rtl/", &repository("specs/rtl/")));
    edit(&sandbox, "a.yaml", "{ time_weight: 1 }", compression);
    sandbox
}

fn plan(sandbox: &Sandbox, flags: &[&str]) -> (Value, [u64; 2]) {
    let plan = sandbox.socdft(&[&["plan", "a.yaml", "--json"], flags].concat()).exits(0).json();
    let figures = ["test_cycles", "stored_bits"].map(|key| plan[key].as_u64().unwrap());
    (plan, figures)
}

#[test]
fn a_decoder_shortens_the_test_on_every_tam_and_a_fault_behind_it_is_caught() {
    let (plain, sandbox) = (example("{ only: [] }"), example("{}"));
    for tam in ["flexible", "bus", "rail", "transparent"] {
        let (compressed, [cycles, bits]) = plan(&sandbox, &["--tam", tam]);
        let [usual_cycles, usual_bits] = plan(&plain, &["--tam", tam]).1;
        assert_eq!(compressed["tests"][0]["selective_encoding"], true);
        assert!(cycles < usual_cycles && bits < usual_bits);
        assert_passes(&sandbox, &["a.yaml", "--tam", tam], "icarus");
    }
    assert!(
        assert_catches(&sandbox, &["a.yaml"], "icarus", "table")["first_mismatch"]["pattern"]
            .is_u64()
    );
    sandbox.socdft(&["sim", "a.yaml", "--program", "instructions"]).exits(0);
    sandbox.socdft(&["sim", "a.yaml", "--keep", "kept"]).exits(0);
    edit(&sandbox, "kept/rtl/compression_slice_decoder.v", "group_q + ONE", "group_q");
    sandbox.tool("make", &["-C", "kept", "icarus"]).exits(2).says("socdft: FAIL");
}

#[test]
fn repeats_save_bits_and_no_cycle_and_the_export_holds_those_bits() {
    let sandbox = example("{ schemes: [vector_repeat] }");
    let (repeated, [cycles, bits]) = plan(&sandbox, &[]);
    let [usual_cycles, usual_bits] = plan(&example("{ only: [] }"), &[]).1;
    assert!(cycles == usual_cycles && bits < usual_bits);
    assert_passes(&sandbox, &["a.yaml"], "icarus");

    sandbox.socdft(&["export", "stimuli", "a.yaml", "-o", "words.txt"]).exits(0);
    let (text, test) = (sandbox.read("words.txt"), &repeated["tests"][0]);
    let words = text.split("\ntest ").nth(1).unwrap().lines().skip(1);
    let (mut stored, mut steps) = (0, 0);
    for (word, count) in words.map(|line| line.split_once(" *").unwrap_or((line, "1"))) {
        stored += word.len() + if count == "1" { 0 } else { 16 };
        steps += count.parse::<u64>().unwrap();
    }
    assert_eq!(test["stored_bits"], stored);
    assert_eq!(test["end"].as_u64().unwrap() - test["start"].as_u64().unwrap(), steps);
}

#[test]
fn the_weight_trades_cycles_for_bits() {
    let figures = ["1", "0.9", "0"].map(|weight| {
        plan(&example(&format!("{{ time_weight: {weight} }}")), &["--tam-width", "16"]).1
    });
    let [fastest, between, leanest] = figures;
    assert!(fastest[0] < leanest[0] && leanest[1] < fastest[1], "{figures:?}");
    let cost = |[cycles, bits]: [u64; 2]| 9 * cycles + bits;
    assert!(cost(between) <= cost(fastest).min(cost(leanest)), "{figures:?}");
}

#[test]
fn a_lock_keeps_its_decoder_until_the_spec_forbids_it() {
    let sandbox = example("{ time_weight: 1 }");
    let lock = || sandbox.read("generated/compression/plan.json");
    sandbox.socdft(&["generate", "a.yaml"]).exits(0);
    edit(&sandbox, "a.yaml", "patterns: 4", "patterns: 5");
    sandbox.socdft(&["generate", "a.yaml"]).exits(0);
    assert!(lock().contains("selective_encoding"));
    edit(&sandbox, "a.yaml", "time_weight: 1", "schemes: [vector_repeat]");
    sandbox.socdft(&["sim", "a.yaml"]).exits(2).says("does not allow");
    sandbox.socdft(&["generate", "a.yaml"]).exits(0);
    assert!(!lock().contains("selective_encoding"));
    sandbox.socdft(&["sim", "a.yaml"]).exits(0);
}

/// The model stops the program if a pattern lacks a care bit at its capture.
#[test]
#[ignore = "takes a minute or more"]
fn d695_is_shorter_with_decoders_and_passes() {
    let cores = (1..).zip(D695).map(|(number, name)| {
        let netlist = benchmark(&format!("{name}.bench"))?;
        Some(json!({ "name": format!("m{number}"), "netlist": netlist, "tests": [{ "name": "t", "faults": "stuck_at" }] }))
    });
    let Some(cores) = cores.collect::<Option<Value>>() else { return };
    let sandbox = Sandbox::new();
    for width in [8, 16, 32] {
        let [plain, compressed] = [json!({ "only": [] }), json!({})].map(|compression| {
            let spec = json!({ "version": 1, "name": "a", "tam": { "width": width }, "cores": cores, "compression": compression });
            plan(sandbox.write("a.yaml", spec.to_string()), &[]).1[0]
        });
        assert!(compressed < plain);
        assert_passes(&sandbox, &["a.yaml"], "verilator");
    }
}
