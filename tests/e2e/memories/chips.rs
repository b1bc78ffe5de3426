//! Memories of every shape, real macros, and memories in every kind of chip.

use serde_json::json;

use super::{chip, sim_with, times};
use crate::hardware_rules::{assert_clean, manifest, sandbox_with};
use crate::harness::{Sandbox, repository};
use crate::sim::{assert_catches, assert_passes};

const SHAPES: &str = "tam: { width: 1 }
schedule: { effort: 0, abort_on_fail: false }
memories:
  - { name: one, words: 1, width: 1, march: \"down(w1,r1)\" }
  - { name: module, words: 7, width: 2, ports: 1r1w, spare_columns: 1, write_mask: 1, read_latency: 3 }
  - { name: even, words: 8, width: 3, ports: 2rw, spare_rows: 1, words_per_row: 4, march: MATS, count: 2 }
  - { name: odd, words: 9, width: 5, write_mask: 9, wrap: false, march: G, retention: { pause: 1, longest: 3 } }
  - { name: x, controller: both, words: 3, width: 3, spare_rows: 2, spare_columns: 2, instances: [p, q] }
  - { name: y, controller: both, words: 5, width: 2, ports: 1rw1r, backgrounds: [row_stripe, intra_word], march: X }
  - { name: given, test: { cycles: [1, 2] }, retention: { pause: 5 }, repair: { cycles: 1 } }
  - { name: plain, test: { cycles: 1 } }";

#[test]
fn every_shape_is_clean_and_passes() {
    let sandbox = chip(SHAPES);
    sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
    assert_clean(&sandbox, "out", "chip_top");
    assert_passes(&sandbox, &["chip.yaml"], "icarus");
    sandbox.socdft(&["sim", "chip.yaml", "--program", "instructions"]).exits(0);
    let fields = json!({ "failed": 1, "failing_address": 1, "failing_bits": 1 });
    assert_eq!(manifest(&sandbox, "out")["wrappers"][0]["memory_register"], fields);

    let faults = ["module:stuck_at_1:6.1", "even_1:no_rise:7.2", "both.q:stuck_at_0:2.2"];
    let result = sim_with(&sandbox, &faults, &[], 0);
    let found = result["memories"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| json!([it["memory"], it["address"], it["bits"]]));
    assert_eq!(
        Vec::from_iter(found),
        [json!(["module", 6, [1]]), json!(["even_1", 7, [2]]), json!(["both.q", 2, [2]])]
    );
    // It has no spares, though others under its controller do.
    assert_eq!(
        sim_with(&sandbox, &["both.y:stuck_at_0:4.1"], &[], 1)["failing_cores"],
        json!(["both"])
    );
    for core in ["one", "both", "given", "plain"] {
        assert_catches(&sandbox, &["chip.yaml"], "icarus", core);
    }
}

fn macros(stuck_word: i32, margin: &str) -> Sandbox {
    let sandbox = sandbox_with(&["macros.v"]);
    let spec = format!(
        "version: 1
name: chip
tam: {{ width: 1 }}
memories:
  - name: open
    rtl: {{ files: [macros.v], top: open_sram, parameters: {{ STUCK_WORD: {stuck_word} }} }}
    <<: {{ words: 24, width: 11, words_per_row: 4, ports: 1rw1r, write_mask: 8, spare_rows: 1, spare_columns: 1 }}
    march: MATS+
    retention: {{ pause: 10 }}
  - name: vendor
    rtl: {{ files: [macros.v], top: vendor_ram }}
    <<: {{ words: 5, width: 4, write_mask: 1, read_latency: 2 }}
    pins: {{ clock: CK, write: WE, mask: {{ port: BWEN, active: low }}, address: A, data_in: D, data_out: Q }}
connections: [{{ from: {margin}, to: vendor.MARGIN }}]
"
    );
    sandbox.write("chip.yaml", spec);
    sandbox
}

#[test]
fn real_macros_are_tested_and_repaired() {
    let sandbox = macros(-1, "2'b10");
    sandbox.socdft(&["generate", "chip.yaml", "-o", "out"]).exits(0);
    assert_clean(&sandbox, "out", "chip_top");
    assert!(sim_with(&sandbox, &[], &[], 0)["memories"].is_null());
    assert_catches(&sandbox, &["chip.yaml"], "icarus", "open");
    let reading = &sim_with(&macros(22, "2'b10"), &[], &[], 0)["memories"][0];
    assert_eq!(
        json!([reading["address"], reading["bits"], reading["rows"]]),
        json!([22, [4, 7], [5]])
    );
    assert_eq!(sim_with(&macros(-1, "2'b00"), &[], &[], 1)["failing_cores"], json!(["vendor"]));
}

fn mixed(head: &str, retention: &str) -> Sandbox {
    chip(&format!(
        "{head}
power_limit: 10
cores:
  - {{ name: cpu, inputs: 2, outputs: 2, scan_chains: [5, 4], tests: [{{ name: t, patterns: 6, power: 1 }}] }}
  - {{ name: dsp, inputs: 1, scan_chains: [3], tests: [{{ name: t, random_patterns: 9, power: 6 }}] }}
memories:
  - {{ name: ram, words: 5, width: 3, spare_rows: 1, march: MATS+, power: 5, retention: {{ {retention} }} }}
  - {{ name: rom, test: {{ cycles: 9, power: 6 }} }}"
    ))
}

#[test]
fn memories_work_with_every_tam_discipline_and_control() {
    let (fixed, flexible) = ("pause: 30, fixed: true", "pause: 30");
    for (tam, schedule, retention) in [
        ("width: 2, architecture: rail, pipeline: 2", "control: token", fixed),
        ("width: 4, architecture: bus, fastest: 4, slowest: 2", "control: buses", fixed),
        ("width: 2", "discipline: preemptive", fixed),
        ("width: 2", "discipline: sessions, control: bus", flexible),
        ("width: 8, architecture: packet", "discipline: sessions", flexible),
    ] {
        let sandbox = mixed(
            &format!(
                "tam: {{ {tam} }}\nschedule: {{ {schedule} }}\ntester: {{ frequency: 1 MHz }}"
            ),
            retention,
        );
        if tam.contains("fastest") {
            let spec = sandbox
                .read("chip.yaml")
                .replace("name: cpu,", "name: cpu, shift_frequency: { min: 4 MHz },");
            sandbox.write("chip.yaml", spec);
        }
        sandbox.socdft(&["generate", "chip.yaml"]).exits(0);
        let plan: serde_json::Value =
            serde_json::from_str(&sandbox.read("generated/chip/plan.json")).unwrap();
        if schedule.contains("token") {
            assert_clean(&sandbox, "generated/chip", "chip_top");
        }
        let clean = sim_with(&sandbox, &[], &[], 0);
        assert_eq!(
            [&clean["cycles"], &clean["done_at"]],
            [&plan["total_cycles"], &plan["clean_cycles"]],
            "{tam}"
        );
        let repaired = sim_with(&sandbox, &["ram:leak_to_1:4.2:30"], &[], 0);
        let last = times(&plan, "ram", "retest_retention_2")[1]
            .max(plan["clean_cycles"].as_u64().unwrap());
        assert_eq!(
            [&repaired["memories"][0]["rows"], &repaired["done_at"]],
            [&json!([4]), &json!(last)],
            "{tam}"
        );
        assert_catches(&sandbox, &["chip.yaml"], "icarus", "ram");
    }
}

#[test]
fn memories_are_reached_through_jtag_and_are_in_the_exports() {
    let sandbox =
        mixed("tam: { width: 2 }\njtag: { idcode: 0x1234567f }", "pause: 30, fixed: true");
    sandbox.socdft(&["generate", "chip.yaml"]).exits(0);
    assert_eq!(
        sim_with(&sandbox, &["ram:stuck_at_0:3.1"], &[], 0)["memories"][0]["rows"],
        json!([3])
    );
    for program in ["jtag", "instructions"] {
        sandbox.socdft(&["sim", "chip.yaml", "--program", program]).exits(0);
    }
    for (format, text) in [
        ("icl", "ScanRegister memory_failing_bits[2:0] { ScanInSource memory_unrepaired[0]; }"),
        ("pdl", "iRead wrapper_ram.memory_spare_row_0 0bxxxx"),
        ("ctl", "\"ram.failing_address[2]\""),
        ("sdc", "u_ram"),
        ("svf", "SDR"),
        ("stil", "Pattern"),
    ] {
        sandbox.socdft(&["export", format, "chip.yaml", "-o", format]).exits(0);
        assert!(sandbox.read(format).contains(text), "{format}");
    }
    // A tester's vectors pass a chip that has repaired itself, and no other.
    sim_with(&sandbox, &["ram:stuck_at_0:3.1"], &["--replay", "stil"], 0);
    sim_with(&sandbox, &["ram:stuck_at_0:3.1", "ram:stuck_at_0:2.1"], &["--replay", "stil"], 1);
    sandbox.socdft(&["report", "chip.yaml", "-o", "page.html"]).exits(0);
    assert!(sandbox.read("page.html").contains("With no repair"));
}

#[test]
fn a_chip_with_memories_is_a_mega_core_unless_it_may_end_early() {
    let outer = "{ name: inner, mega_core: { manifest: generated/chip/manifest.json } }";
    for (spares, code, text) in [(0, 0, "PASS"), (1, 2, "unless a memory needs repair")] {
        let memory = format!("{{ name: ram, words: 3, width: 2, spare_rows: {spares} }}");
        let sandbox = chip(&format!(
            "tam: {{ width: 1 }}\nschedule: {{ abort_on_fail: false }}\nmemories: [{memory}]"
        ));
        sandbox.write(
            "outer.yaml",
            format!("version: 1\nname: outer\ntam: {{ width: 3 }}\ncores: [{outer}]"),
        );
        sandbox.socdft(&["generate", "chip.yaml"]).exits(0);
        sandbox.socdft(&["sim", "outer.yaml"]).exits(code).says(text);
    }
}

#[test]
fn a_synthesised_chip_repairs_itself() {
    let sandbox = chip(
        "tam: { width: 1 }\nmemories: [{ name: ram, words: 5, width: 3, spare_rows: 1, spare_columns: 1 }]",
    );
    sim_with(
        &sandbox,
        &["ram:stuck_at_1:0.2", "ram:stuck_at_0:3.2", "ram:no_rise:4.0"],
        &["--keep", "kept"],
        0,
    );
    let script = "mv kept/rtl/chip_ram_stand_in.v . && yosys -q -p 'read_verilog -lib chip_ram_stand_in.v; \
                  read_verilog kept/rtl/*.v; synth -top chip_top; write_verilog -noattr netlist.v' && \
                  rm kept/rtl/*.v && mv netlist.v chip_ram_stand_in.v kept/rtl && make -C kept icarus";
    sandbox.tool("sh", &["-c", script]).exits(0).says("socdft: PASS");
}

#[test]
fn a_bad_fault_is_refused() {
    let sandbox =
        chip("tam: { width: 1 }\nmemories: [{ name: ram, words: 5, width: 3, spare_rows: 1 }]");
    for (fault, text) in [
        ("ram", "write one as"),
        ("rom:stuck_at_0:1.1", "did you mean `ram`"),
        ("ram:stuck_at_2:1.1", "did you mean"),
        ("ram:stuck_at_0:6.0", "a word below 6 and a bit below 3"),
        ("ram:leak_to_0:1.0", "WORD.BIT:CYCLES"),
        ("ram:other_word:1:1", "both places are the same"),
    ] {
        sandbox.socdft(&["sim", "chip.yaml", "--inject-memory", fault]).exits(2).says(text);
    }
}

#[test]
#[ignore = "takes a minute or more"]
fn the_examples_pass_and_fail_in_verilator() {
    let [repairable, mixed] =
        ["repairable_memories", "memory_bist"].map(|it| repository(&format!("specs/{it}.yaml")));
    let sandbox = Sandbox::new();
    assert_passes(&sandbox, &[&repairable], "icarus");
    assert_passes(&sandbox, &[&repairable], "verilator");
    assert_catches(&sandbox, &[&mixed], "verilator", "data");
    let leak = ["--simulator", "verilator", "--inject-memory", "data:leak_to_0:7.3:150"];
    sandbox.socdft(&[&["sim", &mixed], &leak[..]].concat()).exits(0).says("spares replace row 3");
}
