//! Cores described by their RTL: the kinds of port, name, clock and file that trip generators up.

use std::fs;

use serde_json::Value;

use crate::hardware_rules::{assert_clean, edit, manifest, run_bench, sandbox_with};
use crate::harness::{Run, Sandbox};

/// Generates a spec into `out`, lints it and simulates both programs. Returns the manifest's wrappers.
#[track_caller]
fn assert_works(sandbox: &Sandbox, spec: &str) -> Value {
    sandbox.socdft(&["generate", spec, "-o", "out"]).exits(0);
    assert_clean(sandbox, "out", "chip_top");
    sandbox.socdft(&["sim", spec]).exits(0);
    sandbox.socdft(&["sim", spec, "--program", "instructions"]).exits(0);
    manifest(sandbox, "out")["wrappers"].take()
}

/// Simulates a spec with one piece of its text replaced.
#[track_caller]
fn sim_with(sandbox: &Sandbox, spec: &str, old: &str, new: &str) -> Run {
    let original = edit(sandbox, spec, old, new);
    let run = sandbox.socdft(&["sim", spec]);
    sandbox.write(spec, original);
    run
}

fn spec(cores: &[&str]) -> String {
    format!("version: 1\nname: chip\ntam: {{ width: 2 }}\ncores: [{}]\n", cores.join(", "))
}

#[test]
fn no_port_of_a_list_is_lost() {
    let wrappers = assert_works(&sandbox_with(&["lists.yaml", "headers.v"]), "lists.yaml");
    for wrapper in [&wrappers[0], &wrappers[1]] {
        assert_eq!([&wrapper["input_cells"], &wrapper["output_cells"]], [7, 3]);
    }
}

#[test]
fn ranges_are_kept_and_each_bit_keeps_its_number() {
    let sandbox = sandbox_with(&["ranges.yaml", "headers.v"]);
    assert_works(&sandbox, "ranges.yaml");
    let wrapper = sandbox.read("out/rtl/chip_ranges_wrapper.v");
    let wrapper = wrapper.split_whitespace().collect::<Vec<_>>().join(" ");
    let ports = ["[7:4] nib", "[0:7] q", "[-1:-4] below", "signed [3:0] number", "[0:0] single"];
    for port in ports {
        assert!(wrapper.contains(&format!("put wire {port},")), "no port {port}");
    }
    run_bench(&sandbox, "out", "ranges_bench").says("PASS");
}

#[test]
fn a_signed_port_that_is_left_open_is_a_signed_pin() {
    let sandbox = sandbox_with(&["ranges.yaml", "headers.v"]);
    sandbox.socdft(&["generate", "ranges.yaml", "-o", "out"]).exits(0);
    let top = sandbox.read("out/rtl/chip_top.v");
    let pin = top.lines().find(|line| line.ends_with(" a_extended,")).unwrap();
    assert!(pin.contains(" signed "), "a wider net on this pin loses the sign: {pin}");
}

#[test]
fn an_inout_passes_both_ways_or_is_refused_by_name() {
    let sandbox = sandbox_with(&["pads.yaml", "pads.v"]);
    assert_eq!(assert_works(&sandbox, "pads.yaml")[0]["bidir_cells"], 5);
    run_bench(&sandbox, "out", "pads_bench").says("PASS");
    let refusal = sim_with(&sandbox, "pads.yaml", "dq: { wrap: false }", "");
    refusal.exits(2).says("`dq`").says("wrap: false");
}

#[test]
fn keywords_and_odd_names_are_escaped() {
    let sandbox = sandbox_with(&["odd_names.yaml", "names.v"]);
    assert_eq!(assert_works(&sandbox, "odd_names.yaml")[0]["input_cells"], 10);
    for name in ["3d", "my-core", "../up"] {
        let refusal =
            sim_with(&sandbox, "odd_names.yaml", "name: output", &format!("name: {name}"));
        refusal.exits(2).says("odd_names.yaml:5");
    }
}

#[test]
fn names_that_we_use_ourselves_are_resolved() {
    let wrappers = assert_works(&sandbox_with(&["clashes.yaml", "names.v"]), "clashes.yaml");
    let renamed = wrappers[0]["renamed_ports"].as_object().unwrap();
    assert_eq!(renamed["shift_wr"], "core_shift_wr");
    for inner in ["shift", "unused", "u_core", "core_x", "instruction"] {
        assert!(!renamed.contains_key(inner), "{inner} is no port of ours, so it keeps its name");
    }
}

#[test]
fn names_that_would_be_one_pin_or_one_file_are_refused() {
    let sandbox = sandbox_with(&["names.v"]);
    for (instances, name) in [("a, a_b", "a_b_c"), ("Uart, uart", "Uart"), ("test", "test_run")] {
        let rtl = "rtl: { files: [names.v], top: short_names }";
        sandbox.write(
            "chip.yaml",
            spec(&[&format!("{{ name: x, instances: [{instances}], {rtl} }}")]),
        );
        sandbox.socdft(&["generate", "chip.yaml"]).exits(2).says(name).says("chip.yaml:4");
    }
}

#[test]
fn directives_of_the_cores_do_no_harm_in_either_order() {
    let sandbox = Sandbox::new();
    let strict = "module strict (input wire a, output wire y); assign #1 y = a; endmodule";
    sandbox.write("strict.v", format!("`timescale 1ns / 1ps\n`default_nettype none\n{strict}\n"));
    sandbox.write("lax.v", "module lax (input wire a, output wire y); assign y = a; endmodule\n");
    let core = |name| format!("{{ name: {name}, rtl: {{ files: [{name}.v], top: {name} }} }}");
    for [first, second] in [["strict", "lax"], ["lax", "strict"]] {
        sandbox.write("chip.yaml", spec(&[&core(first), &core(second), "{ name: c, inputs: 1 }"]));
        assert_works(&sandbox, "chip.yaml");
    }

    // A core that relies on implicit nets compiles behind our files, and they behind a strict one.
    let implicit = "module lax (input wire a, output wire y); not (n, a); not (y, n); endmodule\n";
    sandbox.write("lax.v", implicit);
    let mut files = vec!["out/stand_ins/chip_c_stand_in.v".to_owned()];
    files.extend(sandbox.read("out/rtl.f").lines().map(|file| format!("out/{file}")));
    for file in &files {
        assert!(sandbox.read(file).replace(' ', "").contains("`timescale1ns/1ps"), "{file}");
    }
    let ours: Vec<_> = files.iter().map(String::as_str).collect();
    for files in [[&ours[..], &["lax.v", "strict.v"]], [&["lax.v", "strict.v"], &ours[..]]] {
        sandbox.tool("iverilog", &[&["-g2005", "-tnull"], &files.concat()[..]].concat()).exits(0);
    }
}

#[test]
fn an_unknown_flip_flop_outside_the_chains_is_masked() {
    let sandbox = sandbox_with(&["self_test.yaml", "self_test.v"]);
    assert_works(&sandbox, "self_test.yaml");
    sandbox.socdft(&["sim", "self_test.yaml"]).says("core `engine`").says("not its logic");
}

#[test]
fn a_self_test_gets_exactly_its_cycles_and_its_verdict_is_read() {
    let sandbox = sandbox_with(&["self_test.yaml", "self_test.v"]);
    sandbox.socdft(&["sim", "self_test.yaml"]).exits(0);
    for cycles in ["cycles: 19", "cycles: 21"] {
        sim_with(&sandbox, "self_test.yaml", "cycles: 20", cycles).exits(1).says("core engine");
    }
}

#[test]
fn a_wrong_chain_length_fails() {
    let sandbox = sandbox_with(&["probe.yaml", "probe.v"]);
    assert_works(&sandbox, "probe.yaml");
    for length in ["length: 3", "length: 5"] {
        sim_with(&sandbox, "probe.yaml", "length: 4", length).exits(1).says("core probe");
    }
}

#[test]
fn lock_up_latches_carry_two_clocks_and_both_edges_through_skew() {
    let sandbox = sandbox_with(&["clocks.yaml", "clocks.v", "library.v"]);
    assert_works(&sandbox, "clocks.yaml");
    let latched = sandbox.read("clocks.yaml");
    let wired =
        latched.clone() + "cells: { lockup_latch: { module: FEEDTHROUGH, files: [library.v] } }";
    sandbox.write("wired.yaml", wired);
    sandbox.socdft(&["sim", "wired.yaml"]).exits(0);
    // The bench's cycle is 100,000 units.
    for (a, b) in [(0, 30_000), (30_000, 0), (10_000, 20_000)] {
        let delays = format!("{{ DELAY_A: {a}, DELAY_B: {b}, DELAY_ENABLE: 35000 }}");
        sim_with(&sandbox, "clocks.yaml", "{}", &delays).exits(0);
        sim_with(&sandbox, "wired.yaml", "{}", &delays).exits(1);
    }
}

#[test]
fn a_fast_test_that_ends_within_a_capture_does_not_harm_the_next() {
    let sandbox = sandbox_with(&["clocks.yaml", "clocks.v"]);
    edit(&sandbox, "clocks.yaml", "patterns: 6 }", "patterns: 2 }, { name: u, patterns: 2 }");
    // Each test has 51 steps, so its last tester cycle holds one more.
    for rate in [2, 4] {
        let tam = format!("{{ width: {rate}, architecture: bus, fastest: {rate} }}");
        let fast = tam + "\ntester: { frequency: 100 MHz }";
        let original = edit(&sandbox, "clocks.yaml", "{ width: 1 }", &fast);
        sandbox.socdft(&["plan", "clocks.yaml"]).says(&format!("bus on 0 at rate {rate}"));
        sandbox.socdft(&["sim", "clocks.yaml"]).exits(0);
        sandbox.write("clocks.yaml", original);
    }
}

#[test]
fn library_cells_replace_ours() {
    let sandbox = sandbox_with(&["clocks.yaml", "clocks.v", "library.v"]);
    let cells = "cells:
  clock_gate: { module: ICG, files: [library.v], tie: { TE: 0 },
    ports: { clk: CP, enable: E, clk_out: Q } }
  clock_mux: { module: CKMUX, files: [library.v], tie: { ON: 1 },
    ports: { clk0: I0, clk1: I1, select: S, clk_out: Z } }
  lockup_latch: { module: LATN, files: [library.v], ports: { clk: GN, d: D, q: Q } }";
    sandbox.write("clocks.yaml", sandbox.read("clocks.yaml") + cells);
    assert_works(&sandbox, "clocks.yaml");
    for cell in ["clock_gate", "clock_mux", "lockup_latch"] {
        assert!(!sandbox.path(&format!("out/rtl/chip_{cell}.v")).exists());
    }
    sim_with(&sandbox, "clocks.yaml", "TE: 0", "TE: 1").exits(1);
}

#[test]
fn a_spare_output_of_a_library_cell_causes_no_warning() {
    let sandbox = sandbox_with(&["clocks.yaml", "clocks.v", "library.v"]);
    let cells = "cells: { lockup_latch: { module: LATN_QN, files: [library.v] } }";
    sandbox.write("clocks.yaml", sandbox.read("clocks.yaml") + cells);
    sandbox.socdft(&["generate", "clocks.yaml", "-o", "out"]).exits(0);
    assert_clean(&sandbox, "out", "chip_top");
}

#[test]
fn includes_defines_and_parameters_reach_every_tool_through_paths_with_spaces() {
    let sandbox = Sandbox::new();
    sandbox.write("my ip/head ers/width.vh", "`define WIDTH (`BASE + 1)\n");
    sandbox.write("my ip/the rtl/beside.vh", "localparam LENGTH = `EXTRA + N;\n");
    sandbox.write(
        "my ip/the rtl/a core.v",
        r#"`include "width.vh"
           module core #(parameter N = 1, parameter MODE = "", parameter [39:0] KEY = 0, parameter LOW = 0)
             (input wire clk, se, si, input wire [`WIDTH-1:0] d, output wire so);
             `include "beside.vh"
             reg [LENGTH-1:0] chain;
             always @(posedge clk) chain <= se ? {chain, si} : d;
             assign so = chain[LENGTH-1] && MODE == "a \"b\" \\" && KEY == 40'hf0_0000_0001 && LOW < 0;
           endmodule"#,
    );
    let core = r#"{ name: core, clocks: [clk], tests: [{ name: t, patterns: 4 }],
      scan: { enable: se, chains: [{ in: si, out: so, length: 6 }] },
      rtl: { files: [the rtl/a core.v], top: core, include_dirs: [head ers],
        defines: { BASE: "3'd4", EXTRA: },
        parameters: { N: 5, MODE: 'a "b" \', KEY: "40'hf000000001", LOW: -3 } } }"#;
    sandbox.write("my ip/a chip.yaml", spec(&[core]));
    assert_eq!(assert_works(&sandbox, "my ip/a chip.yaml")[0]["input_cells"], 5);
    sandbox.socdft(&["sim", "my ip/a chip.yaml", "--keep", "kept here"]).exits(0);
    fs::remove_dir_all(sandbox.path("my ip")).unwrap();
    sandbox.tool("make", &["-C", "kept here", "icarus"]).exits(0).says("socdft: PASS");
}

#[test]
fn a_wrapper_generated_alone_is_complete_and_keeps_the_serial_rules() {
    let sandbox = sandbox_with(&["probe.yaml", "probe.v"]);
    sandbox.write("probe.yaml", sandbox.read("probe.yaml") + "  - { name: other, inputs: 3 }\n");
    sandbox.socdft(&["generate", "probe.yaml", "--core", "probe", "-o", "out"]).exits(0);
    let files = sandbox.read("out/rtl.f") + &sandbox.read("out/cores.f");
    assert!(!files.contains("other") && !files.contains("chip_top"), "{files}");
    assert_clean(&sandbox, "out", "chip_probe_wrapper");
    run_bench(&sandbox, "out", "serial_port_bench").says("PASS");
}
