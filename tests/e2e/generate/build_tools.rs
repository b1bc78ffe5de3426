//! File lists, argument files and the depfile, as the real tools read them.

use std::fs::File;
use std::os::unix::fs::symlink;
use std::time::{Duration, SystemTime};

use super::*;

const CORE: &str = "`include \"width.vh\"\nmodule own (input [`WIDTH-1:0] d, output q);
  assign q = ^d;\nendmodule\n";

/// A chip of one core, whose Verilog and include file are in the given folders.
fn project(sources: &str, includes: &str, defines: Value) -> Sandbox {
    let file = format!("{sources}/own.v");
    let rtl =
        json!({ "files": [file], "top": "own", "include_dirs": [includes], "defines": defines });
    let core = json!({ "name": "own", "rtl": rtl, "tests": [{ "name": "t", "patterns": 2 }] });
    let spec = json!({ "version": 1, "name": "demo", "tam": { "width": 1 }, "cores": [core] });
    let sandbox = Sandbox::new();
    sandbox.write("soc.yaml", spec.to_string()).write(&file, CORE);
    sandbox.write(&format!("{includes}/width.vh"), "`define WIDTH 4\n");
    sandbox
}

fn icarus(sandbox: &Sandbox, flags: &str) -> Run {
    sandbox.tool("sh", &["-c", &format!("cd out && iverilog -g2012 -c icarus.f {flags}")])
}

fn verilator(sandbox: &Sandbox, flags: &[&str]) -> Run {
    sandbox.tool("verilator", &[flags, &["-F", "out/verilator.f"]].concat())
}

#[test]
fn paths_lead_from_the_folder_to_the_cores() {
    let sandbox = project("ip", "inc", json!({}));
    fs::create_dir_all(sandbox.path("far/away")).unwrap();
    fs::rename(sandbox.path("ip"), sandbox.path("far/ip")).unwrap();
    for (link, target) in [("ip", "far/ip"), ("build", "far/away"), ("alias", ".")] {
        symlink(target, sandbox.path(link)).unwrap();
    }
    for (spec, folder, expected) in [
        ("soc.yaml", "not/there/yet", "../../../ip/own.v"),
        ("soc.yaml", "new/../plain", "../ip/own.v"),
        ("soc.yaml", "build/out", "../../ip/own.v"),
        ("build/../../soc.yaml", "build/../../up", "../ip/own.v"),
        ("soc.yaml", "alias/through", "../ip/own.v"),
        ("soc.yaml", ".", "ip/own.v"),
    ] {
        sandbox.socdft(&["generate", spec, "-o", folder]).exits(0);
        assert_eq!(sandbox.read(&format!("{folder}/cores.f")), format!("{expected}\n"));
        assert_eq!(sandbox.read(&format!("{folder}/{expected}")), CORE);
        let manifest = json_file(&sandbox, &format!("{folder}/manifest.json"));
        let includes = manifest["include_dirs"][0].as_str().unwrap();
        assert!(sandbox.path(folder).join(includes).join("width.vh").exists());
    }
}

#[test]
fn awkward_paths_reach_both_tools() {
    for (sources, includes) in [("a b/*\"c' +#\\µ", "*\"i'#\\µ"), ("out/-a", "out/#i")] {
        let sandbox = project(sources, includes, json!({}));
        let run = generate(&sandbox, &[]).exits(0);
        assert!(!run.stderr.contains("cannot carry"), "{run:?}");
        icarus(&sandbox, "-E -o /dev/stdout").exits(0).says("input [4-1:0] d");
        verilator(&sandbox, &["-E"]).exits(0).says("input [4-1:0] d");
    }
}

#[test]
fn a_path_that_a_tool_would_misread_is_left_out_with_a_warning() {
    let sandbox = project("ip", "a b+c", json!({}));
    generate(&sandbox, &[]).exits(0).says("icarus.f cannot carry `../a b+c`");
    icarus(&sandbox, "-t null -I '../a b+c'").exits(0);
    verilator(&sandbox, &["--lint-only"]).exits(0);

    let sandbox = project("$HOME", "inc", json!({}));
    generate(&sandbox, &[]).exits(0).says("verilator.f cannot carry").says("in cores.f");
    assert!(!sandbox.read("out/verilator.f").contains('$'));
    icarus(&sandbox, "-t null").exits(0);

    let sandbox = project("two\nlines", "inc", json!({}));
    generate(&sandbox, &[]).exits(2);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn awkward_defines_reach_both_tools() {
    let texts = ["8'hff", "-1", "1 + 2", "1+2", "#1", "$clog2(4)", r#""$(HOME) / \"a\" *""#, ""];
    let names = (0..texts.len()).map(|index| format!("D{index}"));
    let defines: Value = names.clone().zip(texts).collect();
    let sandbox = project("ip", "inc", defines.clone());
    generate(&sandbox, &[]).exits(0);
    assert_eq!(json_file(&sandbox, "out/manifest.json")["defines"], defines);

    sandbox.write("ip/own.v", names.map(|name| format!("<`{name}>\n")).collect::<String>());
    for run in [icarus(&sandbox, "-E -o /dev/stdout"), verilator(&sandbox, &["-E", "-P"])] {
        let expanded = run.exits(0).stdout;
        let lines: Vec<&str> = expanded.lines().filter(|line| line.starts_with('<')).collect();
        assert_eq!(lines[..texts.len()], texts.map(|text| format!("<{text}>")));
    }
}

#[test]
fn a_define_that_a_tool_would_cut_short_is_left_out_with_a_warning() {
    let sandbox = project("ip", "inc", json!({ "URL": "\"a://b\"" }));
    generate(&sandbox, &[]).exits(0).says("cannot carry the define `URL`");
    assert!(!sandbox.read("out/defines.vh").contains("URL"));
}

/// After the one in docs/build-and-review.md.
const MAKEFILE: &str = "\
chip.done: $(addprefix out/,$(file < out/rtl.f))
\ttouch $@
out.d:
\t$(SOCDFT) generate soc.yaml -o out --depfile $@
include out.d
";

#[test]
fn make_reruns_exactly_when_an_input_changes() {
    let (sources, includes) = ("a b#$c%d:e", "i*[n]? (c)'");
    let sandbox = project(sources, includes, json!({}));
    sandbox.write("Makefile", MAKEFILE);
    let program = format!("SOCDFT={}", env!("CARGO_BIN_EXE_socdft"));
    let make = || sandbox.tool("make", &[&program]).exits(0).stdout;
    let now = SystemTime::now();
    let age = |file: &str, seconds| {
        let time = now - Duration::from_secs(seconds);
        File::open(sandbox.path(file)).unwrap().set_modified(time).unwrap();
    };
    assert!(make().contains("touch chip.done"));

    let (core, header) = (format!("{sources}/own.v"), format!("{includes}/width.vh"));
    for input in ["soc.yaml", &core, &header, "out/plan.json"] {
        contents(&sandbox.path("")).keys().for_each(|file| age(file, 200));
        age(input, 100);
        let log = make();
        assert_eq!(log.matches("generate soc.yaml").count(), 1, "{input}: {log}");
        assert!(!log.contains("touch"), "{input}: {log}");
        assert!(!make().contains("generate soc.yaml"), "{input}");
    }

    contents(&sandbox.path("")).keys().for_each(|file| age(file, 200));
    fs::remove_file(sandbox.path(&header)).unwrap();
    sandbox.write(&core, "module own (input [8:0] d, output q); endmodule\n");
    assert!(make().contains("touch chip.done"));
}

#[test]
fn a_depfile_loses_nothing_and_misnames_nothing() {
    let sandbox = project("ip", "inc", json!({}));
    sandbox.write("Makefile", "mine");
    for file in ["soc.yaml", "inc/width.vh", "out/rtl.f", "out", "ip"] {
        generate(&sandbox, &["--force", "--depfile", file]).exits(2).says("cannot write");
    }
    generate(&sandbox, &["--depfile", "Makefile"]).exits(2).says("not written by socdft");
    generate(&sandbox, &["--depfile", "a;b"]).exits(2).says("cannot name");
    assert!(!sandbox.path("out").exists());
}
