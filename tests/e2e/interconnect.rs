//! Tests through the functional wiring: two-pattern tests, light wrappers and the transparent TAM.

use serde_json::{Value, json};

use crate::hardware_rules::{edit, manifest};
use crate::harness::{Sandbox, benchmark, repository};
use crate::sim::{assert_catches, assert_passes};

/// A sandbox with an example as `a.yaml`.
fn example(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let text = std::fs::read_to_string(repository(&format!("specs/{name}.yaml"))).unwrap();
    sandbox.write("a.yaml", text.replace("rtl/", &repository("specs/rtl/")));
    sandbox
}

/// Reruns a kept bench with `statement` in the chip's top.
#[track_caller]
fn assert_fails_with(sandbox: &Sandbox, top: &str, statement: &str) {
    let file = format!("kept/rtl/{top}_top.v");
    let sound = edit(sandbox, &file, "endmodule", &format!("{statement}\nendmodule"));
    sandbox.tool("make", &["-C", "kept", "icarus"]).exits(2).says("socdft: FAIL");
    sandbox.write(&file, sound);
}

#[test]
fn every_instruction_of_the_examples_agrees_with_the_model() {
    for name in ["two_pattern", "light_wrappers", "transparent_tam"] {
        example(name).socdft(&["sim", "a.yaml", "--program", "instructions"]).exits(0);
    }
}

#[test]
fn light_cores_have_no_cells_and_their_faults_and_those_of_their_wires_are_caught() {
    let sandbox = example("light_wrappers");
    sandbox.socdft(&["generate", "a.yaml", "-o", "out"]).exits(0);
    let wrappers = &manifest(&sandbox, "out")["wrappers"];
    let cells = |core: usize| {
        ["input_cells", "output_cells"].map(|key| wrappers[core][key].as_u64().unwrap())
    };
    assert_eq!([1, 2, 3, 4].map(cells), [[0, 0], [0, 0], [9, 4], [0, 0]]);
    assert_eq!(wrappers[0]["instructions"]["WP_LOAD_UNLOAD"], 13);

    assert_catches(&sandbox, &["a.yaml"], "icarus", "filter");
    assert_catches(&sandbox, &["a.yaml"], "verilator", "glue");
    sandbox.socdft(&["sim", "a.yaml", "--inject", "glue"]).exits(1).says("(dac.data_in[6])");
    sandbox.socdft(&["sim", "a.yaml", "--keep", "kept"]).exits(0);
    // The interconnect test has no cell at the light end of these wires.
    for net in ["cpu_data_out[3]", "filter_data_out[5]", "glue_data_out[1]"] {
        assert_fails_with(&sandbox, "light_wrappers", &format!("initial force {net} = 1'b0;"));
    }
    for tam in ["bus", "rail", "transparent"] {
        assert_passes(&sandbox, &["a.yaml", "--tam", tam], "icarus");
    }
}

#[test]
fn a_fault_on_a_reused_link_fails_the_tests_that_travel_over_it() {
    let sandbox = example("transparent_tam");
    let plan = sandbox.socdft(&["plan", "a.yaml", "--json"]).exits(0).json();
    assert!(plan["transparent"]["added_wires"].as_u64() <= Some(9));
    assert!(plan["tests"].to_string().contains("adc>filter[0]"));
    sandbox.socdft(&["sim", "a.yaml", "--keep", "kept"]).exits(0);
    // Only while the schedule runs, so that the interconnect test cannot see it.
    let file = "kept/rtl/transparent_tam_top.v";
    edit(
        &sandbox,
        file,
        "assign adc_data_out_wires = ",
        "assign adc_data_out_wires = {5'd0, seq_hold} | ",
    );
    for simulator in ["icarus", "verilator"] {
        sandbox.tool("make", &["-C", "kept", simulator]).exits(2).says("socdft: FAIL");
    }
}

#[test]
fn least_area_leads_through_idle_cores_but_round_protected_ones() {
    let sandbox = example("transparent_tam");
    let with = |options: &str| {
        let old = edit(&sandbox, "a.yaml", "added_wires: 9", options);
        let plan = sandbox.socdft(&["plan", "a.yaml", "--json"]).exits(0).json();
        assert_passes(&sandbox, &["a.yaml"], "icarus");
        sandbox.write("a.yaml", old);
        (plan["tests"].to_string(), plan["transparent"]["cost"].as_u64().unwrap())
    };
    let (open, protected) = (with("minimize: area"), with("minimize: area, protected: [filter]"));
    assert!(open.0.contains("through filter") && !open.0.contains("round "));
    assert!(protected.0.contains("round filter") && !protected.0.contains("through filter"));
    assert!(open.1 < protected.1);
}

#[test]
fn routes_are_kept_in_the_lock_and_mended_with_it() {
    let sandbox = example("transparent_tam");
    sandbox.socdft(&["generate", "a.yaml"]).exits(0);
    sandbox.socdft(&["generate", "a.yaml", "--check"]).exits(0);
    let lock = "generated/transparent_tam/plan.json";
    for (old, new, reason) in [
        ("\">adc[0]\"", "\">dma[0]\"", "does not join it to the pins"),
        ("\">adc[0]\"", "\">adc[1]\"", "share a lane"),
    ] {
        let sound = edit(&sandbox, lock, old, new);
        sandbox.socdft(&["sim", "a.yaml"]).exits(2).says(reason);
        sandbox.write(lock, sound);
    }
    edit(&sandbox, "a.yaml", "patterns: 7", "patterns: 9");
    sandbox.socdft(&["generate", "a.yaml"]).exits(0);
    sandbox.socdft(&["sim", "a.yaml"]).exits(0);
    edit(&sandbox, "a.yaml", "added_wires: 9", "added_wires: 1");
    sandbox.socdft(&["generate", "a.yaml"]).exits(2).says("the routes need 2 added wires");
}

#[test]
fn the_report_sets_each_choice_against_full_wrappers() {
    let rows = |name: &str| {
        let sandbox = example(name);
        sandbox.socdft(&["report", "a.yaml", "--no-area", "-o", "a.html"]).exits(0);
        sandbox.read("a.html").replace("</td><td>", "|")
    };
    let (light, two_pattern) = (rows("light_wrappers"), rows("two_pattern"));
    let sandbox = example("light_wrappers");
    let cycles = || {
        sandbox.socdft(&["plan", "a.yaml", "--json"]).exits(0).json()["test_cycles"]
            .as_u64()
            .unwrap()
    };
    let with_light = cycles();
    sandbox.write(
        "a.yaml",
        sandbox.read("a.yaml").replace(": light\n", ": full\n").replace(": auto", ": full"),
    );
    assert!(light.contains("filter: light wrapper|14|0|"));
    assert!(light.contains(&format!("all together|28|0|{}<", with_light - cycles())));
    assert!(two_pattern.contains("dsp: second vector from producers|7|0|"));
    assert!(rows("transparent_tam").contains("transparent TAM|−"));
}

/// A spec in which counted cores drive all the inputs of a netlist but its last.
fn behind_producers(netlist: &str, second_vector: &str) -> String {
    let text = std::fs::read_to_string(netlist).unwrap();
    let inputs: Vec<_> = text
        .lines()
        .filter_map(|line| line.trim().strip_prefix("INPUT(")?.strip_suffix(')'))
        .collect();
    let producer = |name| json!({ "name": name, "outputs": inputs.len(), "tests": [{ "name": "t", "patterns": 1 }] });
    let connections = inputs.iter().rev().skip(1).enumerate().map(|(bit, input)| {
        json!({ "from": format!("{}.data_out[{bit}]", ["a", "b"][bit / 2 % 2]), "to": format!("cut.{input}") })
    });
    let test = json!({ "name": "t", "faults": "transition" });
    let cut = json!({ "name": "cut", "netlist": netlist, "second_vector": second_vector, "tests": [test] });
    let (cores, connections) = ([cut, producer("a"), producer("b")], Value::from_iter(connections));
    json!({ "version": 1, "name": "a", "tam": { "width": 8 }, "cores": cores, "connections": connections }).to_string()
}

const SOURCES: [&str; 4] = ["producers", "enhanced", "held", "shifted"];

#[test]
fn producers_detect_as_many_transitions_as_enhanced_cells_and_tied_inputs_fewer() {
    for name in ["s298", "s641", "s820", "s953", "s1196", "s1423", "s5378"] {
        let Some(netlist) = benchmark(&format!("iscas89/{name}.bench")) else { return };
        let sandbox = Sandbox::new();
        let coverage = SOURCES.map(|source| {
            sandbox.write("a.yaml", behind_producers(&netlist, source));
            let plan =
                sandbox.socdft(&["plan", "a.yaml", "--json", "--effort", "0"]).exits(0).json();
            if name == "s298" {
                sandbox.socdft(&["sim", "a.yaml"]).exits(0);
            }
            assert_eq!(plan["tests"][0]["coverage"]["aborted"], 0);
            plan["tests"][0]["coverage"].clone()
        });
        let [producers, enhanced, held, shifted] =
            coverage.each_ref().map(|it| it["detected"].as_u64().unwrap());
        println!(
            "| {name} | {} | {producers} | {enhanced} | {held} | {shifted} |",
            coverage[0]["faults"]
        );
        assert_eq!(producers, enhanced);
        assert!(held < enhanced && shifted <= enhanced, "{name}");
    }
}

/// Only a change between the two captures can show a slow input, so this is seen only if that arrives.
#[test]
fn an_input_that_is_slow_to_rise_is_caught_unless_the_inputs_are_held() {
    for source in SOURCES {
        let sandbox = Sandbox::new();
        sandbox.write("a.yaml", behind_producers(&repository("specs/rtl/arbiter.bench"), source));
        sandbox.socdft(&["sim", "a.yaml", "--keep", "kept"]).exits(0);
        let file = "kept/rtl/a_cut_wrapper.v";
        let text = sandbox.read(file);
        let late = "reg was = 1'b0;\nalways @(posedge wrck) was <= core_request_a;\n\
                    wire late = core_request_a && (was || !launched);\n// The core.";
        let (head, core) = text.split_once("// The core.").unwrap();
        sandbox.write(file, format!("{head}{late}{}", core.replace("(core_request_a)", "(late)")));
        let run = sandbox.tool("make", &["-C", "kept", "icarus"]);
        run.says(if source == "held" { "socdft: PASS" } else { "socdft: FAIL" });
    }
}
