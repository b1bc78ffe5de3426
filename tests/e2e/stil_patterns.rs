//! A core's patterns from another tool's STIL, carried to the chip's pins.

use std::path::Path;

use crate::hardware_rules::{edit, sandbox_with};
use crate::harness::{Sandbox, benchmark};

fn adder(tam: &str) -> Sandbox {
    let sandbox = sandbox_with(&["adder.v", "adder.stil"]);
    let spec = format!(
        "version: 1\nname: chip\ntam: {tam}\njtag: {{ idcode: 1 }}\ncores:\n  - name: adder\n    count: 2\n    \
         rtl: {{ files: [adder.v], top: adder }}\n    clocks: [clk]\n    resets: [{{ port: rst_n, active: low }}]\n    \
         scan: {{ enable: se, chains: [{{ in: 'si[0]', out: 'so[0]', length: 2 }}, {{ in: 'si[1]', out: 'so[1]', length: 1 }}] }}\n    \
         tests: [{{ name: logic, stil: adder.stil }}, {{ name: chains, patterns: 2 }}]\n"
    );
    sandbox.write("chip.yaml", spec);
    sandbox
}

/// A file of another tool, in the folder `formats` beside the benchmarks.
fn foreign(name: &str) -> Option<String> {
    let path = Path::new(&benchmark(".")?).with_file_name("formats").join(name);
    Some(path.to_str().unwrap().to_owned())
}

#[test]
fn patterns_test_the_logic_of_a_core_with_its_own_scan() {
    for tam in
        ["{ width: 1 }", "{ width: 3, architecture: rail }", "{ width: 8, architecture: packet }"]
    {
        let sandbox = adder(tam);
        sandbox.socdft(&["sim", "chip.yaml"]).exits(0);
        sandbox.socdft(&["sim", "chip.yaml", "--program", "jtag"]).exits(0);
        edit(&sandbox, "adder.v", "sum + step", "sum | step");
        sandbox.socdft(&["sim", "chip.yaml"]).exits(1).says("test logic, pattern 0");
    }
}

#[test]
fn masks_are_kept_and_the_file_is_an_input() {
    let sandbox = adder("{ width: 2 }");
    sandbox.socdft(&["generate", "chip.yaml", "-o", "out", "--depfile", "out.d"]).exits(0);
    assert!(sandbox.read("out.d").contains("adder.stil"));
    for (old, new) in [("so[1]=X", "so[1]=L"), ("results=HX", "results=HL")] {
        let original = edit(&sandbox, "adder.stil", old, new);
        sandbox.socdft(&["sim", "chip.yaml"]).exits(1).says("is x, not 0");
        sandbox.write("adder.stil", original);
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let sandbox = adder("{ width: 2 }");
    let capture = "V { step[1..0]=##; results=##; clk=P; }";
    for (old, new, error) in [
        ("Signals {", "Include \"more.stil\";\nSignals {", "`Include` is not supported"),
        ("first:", "MatchLoop 3 { V { clk=0; } }", "`MatchLoop` is not supported"),
        ("si[0]=10", "si[0]=\\h 2", "the flag `\\h`"),
        (capture, &format!("{capture} V {{ results=XX; }}"), "a capture of several cycles"),
        ("rst_n=1;", "rst_n=P;", "a capture that pulses `rst_n`"),
        ("se=0;", "se=1;", "a capture with `se` at 1"),
        ("results=HX", "results=HT", "as on `noise`"),
        ("'40ns'", "'90ns'", "after the clock"),
        ("ScanLength 1;", "ScanLength 1; ScanInversion 1;", "inversion in chain `short`"),
        ("si[0]=10", "si[0]=110", "a load of 3 shifts"),
        ("carry", "carri", "did you mean `carry`"),
        ("ScanOut \"so[1]\"", "ScanOut \"so[2]\"", "no signal or group `so[2]`"),
        ("C { rst_n=1; se=0; }", "Call capture;", "calls itself"),
        ("si[0]=10", "si[0]=\\r99999999999 1", "check its repeats"),
        ("STIL 1.0;", "\u{1f}", "does not start with `STIL`"),
    ] {
        let original = edit(&sandbox, "adder.stil", old, new);
        sandbox.socdft(&["plan", "chip.yaml"]).exits(2).says(error);
        sandbox.write("adder.stil", original);
    }
    let whole = sandbox.read("adder.stil");
    for end in (0..whole.len() - 2).step_by(37) {
        sandbox.write("adder.stil", &whole[..end]).socdft(&["plan", "chip.yaml"]).exits(2);
    }
}

#[test]
fn the_patterns_of_fan_pass_on_the_iscas_netlists() {
    let sandbox = Sandbox::new();
    let mut spec = "version: 1\nname: chip\ntam: { width: 3 }\ncores:\n".to_owned();
    for name in ["s27", "s208"] {
        let Some(file) = foreign(&format!("FAN_{name}.stil")) else { return };
        let netlist = std::fs::read(benchmark(&format!("iscas89/{name}.bench")).unwrap()).unwrap();
        sandbox.write(&format!("{name}.bench"), netlist);
        spec += &format!(
            "  - {{ name: {name}, netlist: {name}.bench, tests: [{{ name: fan, stil: {file} }}] }}\n"
        );
    }
    // The expected responses are FAN's, so this also shows that the netlists are the same circuits.
    sandbox.write("chip.yaml", spec).socdft(&["sim", "chip.yaml"]).exits(0);
    for core in ["s27", "s208"] {
        sandbox
            .socdft(&["sim", "chip.yaml", "--inject", core])
            .exits(1)
            .says(&format!("failing cores: {core}\n"));
    }
    edit(&sandbox, "s27.bench", "G8 = AND", "G8 = OR");
    sandbox.socdft(&["sim", "chip.yaml"]).exits(1).says("core s27, test fan");
}

#[test]
fn a_split_test_goes_on_with_its_next_pattern() {
    let Some(file) = foreign("FAN_s208.stil") else { return };
    let (sandbox, netlist) = (Sandbox::new(), benchmark("iscas89/s208.bench").unwrap());
    sandbox.write(
        "chip.yaml",
        format!(
            "{{ version: 1, name: chip, tam: {{ width: 2 }}, schedule: {{ discipline: preemptive }}, cores: [\
             {{ name: s, count: 3, width: 1, netlist: {netlist}, tests: [{{ name: fan, stil: {file} }}] }}] }}"
        ),
    );
    sandbox.socdft(&["export", "stil", "chip.yaml", "-o", "chip.stil"]).exits(0);
    assert!(sandbox.read("chip.stil").contains(".fan.from_0.0"), "no test was split");
    sandbox.socdft(&["sim", "chip.yaml", "--replay", "chip.stil"]).exits(0);
}

/// Its netlist is not at hand, so the core is a shell with the file's ports.
#[test]
fn every_comparison_of_a_tetramax_file_reaches_the_pins() {
    let Some(file) = foreign("b15_2ig.sa_nf.stil.gz") else { return };
    let sandbox = Sandbox::new();
    let text = sandbox.tool("gzip", &["-dc", &file]).exits(0).stdout;
    sandbox.write("b15.stil", &text).write(
        "b15.v",
        "module b15 (input [31:0] Datai, input CLOCK, NA_n, BS16_n, READY_n, HOLD, RESET, test_se, test_si000,
           output [3:0] BE_n, output [29:0] Address, output W_R_n, D_C_n, M_IO_n, ADS_n, output [31:0] Datao,
           output test_so000);\nendmodule\n",
    );
    sandbox.write(
        "chip.yaml",
        "{ version: 1, name: chip, tam: { width: 1 }, cores: [{ name: b15, rtl: { files: [b15.v], top: b15 },
           clocks: [CLOCK], resets: [{ port: RESET, active: high }], tests: [{ name: t, stil: b15.stil }],
           scan: { enable: test_se, chains: [{ in: test_si000, out: test_so000, length: 417 }] } }] }",
    );
    sandbox
        .socdft(&["export", "stil", "chip.yaml", "-o", "chip.stil"])
        .exits(0)
        .says("1 of the loads");

    // What the file expects to be high, but for the scan output as an output and the unclocked pattern.
    let (mut wanted, mut is_clocked) = (0, false);
    for part in text[text.find("\"pattern 0\"").unwrap()..].split(';') {
        let Some((name, value)) = part.rsplit_once("\"=") else { continue };
        match name.rsplit('"').next().unwrap() {
            "_pi" => is_clocked = value.contains('P'),
            "_po" => wanted += value[..value.len() - 1].matches('H').count(),
            "test_so000" if is_clocked => wanted += value.matches('H').count(),
            _ => {}
        }
    }
    // The core passes its loads through the output cells too, so the pins compare more than that.
    let exported = sandbox.read("chip.stil");
    let (mut high, mut is_high) = (0, false);
    for line in exported.lines().skip_while(|line| !line.contains("b15.t starts")) {
        if let Some((_, value)) = line.split_once("\"_responses\"=") {
            is_high = value.starts_with('H');
        }
        let loops = line
            .trim()
            .strip_prefix("Loop ")
            .map(|it| it.split(' ').next().unwrap().parse().unwrap());
        high += usize::from(is_high && line.contains("V {")) * loops.unwrap_or(1);
    }
    let loaded_inputs =
        text.split("\"_pi\"=").skip(1).map(|it| it[..it.find(';').unwrap()].matches('1').count());
    assert!(
        wanted > 10_000 && (wanted..=wanted + loaded_inputs.sum::<usize>()).contains(&high),
        "{wanted} {high}"
    );
}
