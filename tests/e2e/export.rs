//! The exported files, as outside readers and a replay see them, and `diagnose`.

use std::collections::HashMap;

use crate::hardware_rules::{edit, manifest};
use crate::harness::{Run, Sandbox, repository};
use crate::jtag::with_tap;

fn example(name: &str) -> String {
    repository(&format!("specs/{name}.yaml"))
}

fn read_with_semi_ate(sandbox: &Sandbox, files: &[&str]) -> Run {
    let script = "import sys\nfrom Semi_ATE.STIL.parsers.STILParser import STILParser\n\
                  for file in sys.argv[1:]:\n  \
                  parser = STILParser(file); parser.parse_syntax(); parser.parse_semantic()\n  \
                  if not parser.is_parsing_done: sys.exit(f'{file}:{parser.err_line}: {parser.err_msg}')";
    let path = format!("PYTHONPATH={}", repository("target/stil"));
    sandbox.tool("env", &[&[&path, "python3", "-c", script], files].concat())
}

#[test]
fn stil_is_accepted_by_another_reader_and_passes_on_the_rtl() {
    let sandbox = Sandbox::new();
    let packets = "{ version: 1, name: p, tam: { width: 8, architecture: packet, packet: { asynchronous: true } }, \
                   cores: [{ name: a, inputs: 2, scan_chains: [4], tests: [{ name: t, patterns: 2 }] }] }";
    sandbox.write("packets.yaml", packets);
    let files = ["jtag.stil", "multi_rate.stil", "clock_domains.stil", "packets.stil"];
    let specs =
        [example("jtag"), example("multi_rate"), example("clock_domains"), "packets.yaml".into()];
    for (spec, file) in specs.iter().zip(files) {
        sandbox.socdft(&["export", "stil", spec, "-o", file]).exits(0);
        sandbox.socdft(&["sim", spec, "--replay", file]).exits(0).says("PASS");
    }
    read_with_semi_ate(&sandbox, &files).exits(0);
    assert!(sandbox.read(files[2]).contains("free-running clock of 133 MHz"));

    let replay = ["sim", &specs[0], "--replay", files[0]];
    sandbox.socdft(&[&replay[..], &["--inject", "filter"]].concat()).exits(1);
    let original = edit(&sandbox, files[0], "\"_responses\"=HHL", "\"_responses\"=HHH");
    sandbox.socdft(&replay).exits(1).says("tam_out[2] is 0, not 1");
    sandbox.write(files[0], original.replace("\"_responses\"=HHL", "\"_responses\"=HH"));
    sandbox.socdft(&replay).exits(2).says("2 values to 3 signals");
    read_with_semi_ate(&sandbox, &files[..1]).exits(1);
}

#[test]
#[ignore = "needs Python 3.12 with cb-bsdl-parser: set SOCDFT_BSDL_PYTHON to it"]
fn bsdl_is_accepted_by_another_reader() {
    let Ok(python) = std::env::var("SOCDFT_BSDL_PYTHON") else {
        return eprintln!("skipped: this needs SOCDFT_BSDL_PYTHON");
    };
    let script = "from cb_bsdl_parser.cb_bsdl import CBBsdl\nb = CBBsdl('chip.bsdl', run_checks=False)\n\
                  b.check_entity_name(); b.check_bsr_length(); b.check_ports_and_pin_map_length()\n\
                  b.check_port_to_pin_mapping(); b.check_pin_to_port_mapping(); b.check_bsr_to_ports_mapping()\n\
                  print(b.get_instr_len(), b.get_id_code(), b.get_instr_opcode('EXTEST'))";
    for name in ["demo", "packet_bus", "multi_rate"] {
        let sandbox = with_tap(name);
        sandbox.socdft(&["export", "bsdl", "chip.yaml", "-o", "chip.bsdl"]).exits(0);
        let run = sandbox.tool(&python, &["-c", script]).exits(0);
        // Its parser recovers from a syntax error, and only prints it.
        assert!(!run.stderr.contains("line "), "{}", run.stderr);
        assert!(run.stdout.starts_with("4 "), "{}", run.stdout);
    }
}

#[test]
fn bsdl_renames_what_vhdl_cannot_name() {
    let sandbox = Sandbox::new();
    let spec = "{ version: 1, name: c, tam: { width: 1 }, jtag: { idcode: 1, boundary_scan: true }, \
                cores: [{ name: a, inputs: 3 }], connections: [{ from: signal, to: 'a.data_in[0]' }, \
                { from: TDI, to: 'a.data_in[1]' }, { from: _x__y_, to: 'a.data_in[2]' }] }";
    sandbox.write("c.yaml", spec).socdft(&["export", "bsdl", "c.yaml", "-o", "c.bsdl"]).exits(0);
    for port in
        ["signal_p1 : in bit;  -- signal", "TDI_p1 : in bit;  -- TDI", "x_y : in bit;  -- _x__y_"]
    {
        assert!(sandbox.read("c.bsdl").contains(port), "{port}");
    }
    sandbox.write("c.yaml", spec.replace("true", "false"));
    sandbox
        .socdft(&["export", "bsdl", "c.yaml", "-o", "c.bsdl"])
        .exits(2)
        .says("no boundary register");
}

#[test]
fn icl_pdl_and_ctl_agree_with_the_manifest_and_each_other() {
    let (sandbox, spec) = (Sandbox::new(), example("jtag"));
    sandbox.socdft(&["generate", &spec, "-o", "out"]).exits(0);
    let [icl, pdl, ctl] = ["icl", "pdl", "ctl"].map(|format| {
        sandbox.socdft(&["export", format, &spec, "-o", format]).exits(0);
        let text = sandbox.read(format);
        assert_eq!(text.matches('{').count(), text.matches('}').count(), "{format}");
        text
    });
    let mut widths = HashMap::new();
    for wrapper in manifest(&sandbox, "out")["wrappers"].as_array().unwrap() {
        let (core, cells) =
            (wrapper["core"].as_str().unwrap(), wrapper["wbr_length"].as_u64().unwrap());
        let module =
            icl.split("\nModule ").find(|it| it.starts_with(wrapper["module"].as_str().unwrap()));
        for register in module.unwrap().split("ScanRegister ").skip(1) {
            let (name, rest) = register.split_once('[').unwrap();
            let width = rest.split(':').next().unwrap().parse::<u64>().unwrap() + 1;
            widths.insert(format!("wrapper_{core}.{name}"), width);
        }
        assert_eq!(widths[&format!("wrapper_{core}.wbr")], cells);
        let all = cells + wrapper["scan_flip_flops"].as_u64().unwrap();
        for (mode, length) in [("WS_BYPASS", 1), ("WS_EXTEST", cells), ("WS_INTEST_SCAN", all)] {
            assert!(ctl.contains(&format!("\"{core}.{mode}.wsi\" {{\n    ScanLength {length};")));
        }
    }
    let accesses = pdl.lines().map(|line| Vec::from_iter(line.split_whitespace()));
    for access in accesses.filter(|words| words.len() == 3 && words[1].starts_with("wrapper_")) {
        assert_eq!(widths[access[1]], access[2].len() as u64 - 2, "{access:?}");
    }
    // The verdict of the self-test, and a signature with no unknown bit.
    assert!(pdl.contains("iRead wrapper_filter.wir 0b0101"));
    assert!(
        !pdl.lines()
            .find(|line| line.contains("iRead wrapper_codec.signature"))
            .unwrap()
            .contains('x')
    );
}

#[test]
fn an_export_replaces_only_an_export() {
    let (sandbox, spec) = (Sandbox::new(), example("netlist"));
    for format in ["stil", "ctl", "sdc", "stil"] {
        sandbox.socdft(&["export", format, &spec, "-o", "out"]).exits(0);
    }
    sandbox
        .write("mine", "notes")
        .socdft(&["export", "stil", &spec, "-o", "mine"])
        .exits(2)
        .says("in the way");
    assert_eq!(sandbox.read("mine"), "notes");
    sandbox.socdft(&["export", "stil", &spec, "-o", "no/folder"]).exits(2);
}

#[test]
fn diagnose_names_the_cell_that_was_broken() {
    let (sandbox, spec) = (Sandbox::new(), example("jtag"));
    sandbox.socdft(&["sim", &spec, "--keep", "kept"]).exits(0);
    // One output cell captures the wrong way round.
    let file = "kept/rtl/jtag_arbiter_wrapper.v";
    edit(&sandbox, file, "(core_grant_b),\n    .cfo", "(~core_grant_b),\n    .cfo");
    let run = sandbox.tool("make", &["-C", "kept", "icarus"]).exits(2);
    let pins = ["tdo", "tdo_oe", "tam_out[0]", "tam_out[1]", "tam_out[2]"];
    let mut log = "# cycle, pin\n".to_owned();
    for line in run.stdout.lines().rev().filter(|line| line.contains("mismatch in")) {
        let words = Vec::from_iter(line.split(' '));
        log += &format!("{}, {}\n", words[4], pins[words[7].parse::<usize>().unwrap()]);
    }
    let result = sandbox
        .write("fails", &log)
        .socdft(&["diagnose", &spec, "fails", "--json"])
        .exits(0)
        .json();
    assert_eq!(result["failing_cores"], serde_json::json!(["arbiter"]));
    let failures = result["failures"].as_array().unwrap();
    assert_eq!(failures.len(), log.lines().count() - 1);
    for (pattern, failure) in failures.iter().enumerate() {
        assert_eq!((&failure["cell"], &failure["pattern"]), (&"grant_b".into(), &pattern.into()));
    }

    sandbox
        .write("fails", "9 tdo")
        .socdft(&["diagnose", &spec, "fails"])
        .exits(0)
        .says("test IDCODE, bit 2");
    for (log, error) in [
        ("9 td0", "did you mean `tdo`"),
        ("99999 tdo", "no cycle 99999"),
        ("tdo", "not a cycle and a pin"),
        ("5 codec_data_out[0]", "does not compare"),
    ] {
        sandbox.write("fails", log).socdft(&["diagnose", &spec, "fails"]).exits(2).says(error);
    }
}

#[test]
fn diagnose_blames_only_the_self_test_that_stopped_the_chip() {
    let (sandbox, spec) = (Sandbox::new(), example("abort_on_fail"));
    let plan = sandbox.socdft(&["plan", &spec, "--json"]).exits(0).json();
    let mut tests = plan["tests"].as_array().unwrap().iter();
    let core =
        tests.find(|it| it["wires"] == serde_json::json!([])).unwrap()["core"].as_str().unwrap();
    let run = sandbox.socdft(&["sim", &spec, "--inject", core, "--json"]).exits(1).json();
    let rose = run["first_mismatch"]["cycle"].as_u64().unwrap();
    sandbox.write("fails", format!("{rose} test_fail\n{} test_done\n", rose + 1));
    let result = sandbox.socdft(&["diagnose", &spec, "fails", "--json"]).exits(0).json();
    assert_eq!(result["failing_cores"], serde_json::json!([core]));
    assert_eq!(result["failures"].as_array().unwrap().len(), 1);
}

#[test]
fn the_command_in_a_banner_runs_whatever_the_spec_is_called() {
    let sandbox = Sandbox::new();
    let spec = "{ version: 1, name: c, tam: { width: 1 }, \
                cores: [{ name: a, inputs: 1, tests: [{ name: t, patterns: 1 }] }] }";
    for name in ["my chip's $HOME.yaml", "./-chip.yaml"] {
        sandbox.write(name, spec).socdft(&["export", "ctl", name, "-o", "first"]).exits(0);
        let first = sandbox.read("first");
        let command = first.lines().find_map(|line| line.split_once("Regenerate with: socdft"));
        let script = format!("\"$0\"{}", command.unwrap().1);
        sandbox.tool("sh", &["-c", &script, env!("CARGO_BIN_EXE_socdft")]).exits(0);
        assert_eq!(sandbox.read("FILE"), first);
    }
}
