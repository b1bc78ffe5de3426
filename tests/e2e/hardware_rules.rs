//! The rules for generated hardware, as outside tools see them: lint, synthesis, a proof of
//! functional mode, and kept benches that run on a netlist and fail on broken RTL.

use std::fs;

use serde_json::Value;

use crate::harness::{Run, Sandbox, repository};

/// The only modules that may hold a latch, or logic on a clock.
const CLOCK_CELLS: &str = "*_clock_gate *_clock_mux %u *_lockup_latch %u";

/// Asserts that the files which socdft generated into `folder` keep the rules for hardware. The
/// user's cores are not judged.
#[track_caller]
pub fn assert_clean(sandbox: &Sandbox, folder: &str, top: &str) {
    let list = |name: &str| -> Vec<String> {
        sandbox.read(&format!("{folder}/{name}")).lines().map(str::to_owned).collect()
    };
    let mut ours = list("rtl.f");
    ours.extend(list("cores.f").into_iter().filter(|file| file.starts_with("stand_ins/")));
    for file in &ours {
        assert_plain(file, &sandbox.read(&format!("{folder}/{file}")));
    }

    let verilator = ["--lint-only", "-Wall", "-Wno-fatal", "--no-timing", "-F", "verilator.f"];
    let includes = includes_with_spaces(sandbox, folder);
    let mut icarus = vec!["iverilog", "-g2012"];
    icarus.extend(includes.iter().map(String::as_str));
    for command in [
        [&["verilator", "--top-module", top], &verilator[..]].concat(),
        [&icarus[..], &["-Wall", "-tnull", "-s", top, "-c", "icarus.f"]].concat(),
    ] {
        let run = run_in(sandbox, folder, &command).exits(0);
        // Indented lines quote source, or name a second place.
        let mut messages = run.stderr.lines().filter(|line| !line.starts_with(' '));
        let about_ours = |line: &&str| ours.iter().any(|file| line.contains(&format!("{file}:")));
        assert_eq!(messages.find(about_ours), None, "{}", run.stderr);
    }
    assert_synthesises(sandbox, folder, top, &ours, &icarus);
}

/// Options for the include folders that `icarus.f` cannot hold.
fn includes_with_spaces(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let manifest = manifest(sandbox, folder);
    let includes = manifest["include_dirs"].as_array().unwrap().iter().filter_map(Value::as_str);
    includes.filter(|path| path.contains(' ')).map(|path| format!("-I{path}")).collect()
}

#[track_caller]
pub fn manifest(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_str(&sandbox.read(&format!("{folder}/manifest.json"))).unwrap()
}

/// Asserts that a file has no `initial`, delay or unknown, and that a waiver covers one line.
#[track_caller]
fn assert_plain(file: &str, text: &str) {
    let lines: Vec<_> = text.lines().collect();
    for (index, line) in lines.iter().enumerate() {
        let place = format!("{file}:{}: {line}", index + 1);
        if line.contains("lint_off") {
            let ends = lines[index..].iter().take(3).any(|line| line.contains("lint_on"));
            assert!(ends && line.contains("// "), "a waiver too wide or with no reason: {place}");
        }
        // An escaped name may hold anything.
        let words = line.split_whitespace().take_while(|word| !word.starts_with("//"));
        for word in words.map(|word| word.split('\\').next().unwrap().to_lowercase()) {
            let unknown = word.split('\'').skip(1).any(|literal| {
                literal.chars().take_while(|c| c.is_alphanumeric() || *c == '_').any(|c| c == 'x')
            });
            let delay = word.contains('#') && !word.starts_with("#(");
            assert!(word != "initial" && word != "casex" && !unknown && !delay, "{place}");
        }
    }
}

#[track_caller]
fn assert_synthesises(
    sandbox: &Sandbox,
    folder: &str,
    top: &str,
    ours: &[String],
    icarus: &[&str],
) {
    let scratch = Sandbox::new();
    let [list, cores] = ["cores.f", "cores.v"].map(|name| scratch.path(name).display().to_string());
    // The user's cores become black boxes. Icarus expands them, since Yosys reads no argument file;
    // it needs one source even if there is no such core.
    let arguments = sandbox.read(&format!("{folder}/icarus.f"));
    let theirs = arguments.lines().filter(|line| !ours.iter().any(|file| file == line));
    scratch.write("cores.f", theirs.map(|line| format!("{line}\n")).collect::<String>());
    run_in(sandbox, folder, &[icarus, &["-E", "-o", &cores, "-c", &list, "/dev/null"]].concat())
        .exits(0);
    let script = format!(
        "read_verilog -sv -lib \"{cores}\"
         read_verilog {}
         synth -top {top} -noabc
         check -assert
         select -assert-none t:$_DLATCH* t:$_SR_* %u {CLOCK_CELLS} %d
         setattr -mod -set keep_hierarchy 1 {CLOCK_CELLS}
         flatten
         opt_clean
         check -assert
         select -assert-none {top}/c:* %ci1:+[C,clk0,clk1] w:* %i %ci1 t:$_* %i t:$_*DFF* %d",
        ours.join(" ")
    );
    scratch.write("script.ys", script);
    let script = scratch.path("script.ys").display().to_string();
    run_in(sandbox, folder, &["yosys", "-q", "-s", &script]).exits(0);
}

#[track_caller]
fn run_in(sandbox: &Sandbox, folder: &str, command: &[&str]) -> Run {
    sandbox.tool("sh", &[&["-c", r#"cd "$0" && exec "$@""#, folder], command].concat())
}

/// A sandbox with copies of these files of tests/verilog.
pub fn sandbox_with(files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for file in files {
        sandbox.write(file, fs::read(repository(&format!("tests/verilog/{file}"))).unwrap());
    }
    sandbox
}

/// Replaces text that a file must hold, and returns the file as it was.
#[track_caller]
pub fn edit(sandbox: &Sandbox, file: &str, old: &str, new: &str) -> String {
    let text = sandbox.read(file);
    assert!(text.contains(old), "no `{old}` in {file}");
    sandbox.write(file, text.replace(old, new));
    text
}

/// Runs the bench `<name>.v` of tests/verilog in Icarus, on the hardware in `folder`.
#[track_caller]
pub fn run_bench(sandbox: &Sandbox, folder: &str, name: &str) -> Run {
    let bench = repository(&format!("tests/verilog/{name}.v"));
    let compile = ["iverilog", "-g2012", "-o", "../bench", "-s", name, "-c", "icarus.f", &bench];
    run_in(sandbox, folder, &compile).exits(0);
    sandbox.tool("vvp", &["-n", "bench"]).exits(0)
}

/// The chip of probe.yaml, generated into `out`.
pub fn probe() -> Sandbox {
    let sandbox = sandbox_with(&["probe.yaml", "probe.v", "probe_miter.v"]);
    sandbox.socdft(&["generate", "probe.yaml", "-o", "out"]).exits(0);
    sandbox
}

#[test]
fn every_example_is_clean() {
    let specs = fs::read_dir(repository("specs")).unwrap().map(|entry| entry.unwrap().path());
    let specs: Vec<_> = specs.filter(|path| path.extension() == Some("yaml".as_ref())).collect();
    assert!(!specs.is_empty());
    for spec in specs {
        let sandbox = Sandbox::new();
        sandbox.socdft(&["generate", spec.to_str().unwrap(), "-o", "out"]).exits(0);
        assert_clean(&sandbox, "out", manifest(&sandbox, "out")["top"].as_str().unwrap());
    }
}

#[test]
fn the_rules_catch_what_breaks_them() {
    let sandbox = probe();
    assert_clean(&sandbox, "out", "chip_top");
    let file = "out/rtl/chip_boundary_cells.v";
    for (old, new) in [
        ("endmodule", "wire spare;\nendmodule"),
        ("endmodule", "initial cto = 0;\nendmodule"),
        ("cto <= ", "cto <= #1 "),
        ("cti : cfo", "cti : drive ? {WIDTH{1'bx}} : cfo"),
        ("posedge clk", "posedge (clk & shift)"),
        ("always @(posedge clk)", "always_latch if (clk)"),
    ] {
        let original = edit(&sandbox, file, old, new);
        let outcome = std::panic::catch_unwind(|| assert_clean(&sandbox, "out", "chip_top"));
        assert!(outcome.is_err(), "`{new}` counts as clean");
        sandbox.write(file, original);
    }
}

/// Clocks are inputs like any other here, so the proof covers the clock multiplexer too.
fn prove_functional_mode(sandbox: &Sandbox) -> Run {
    let script = "read_verilog probe.v probe_miter.v out/rtl/*.v; prep -flatten -top probe_miter; \
                  memory; clk2fflogic; opt_clean; \
                  sat -verify -tempinduct -maxsteps 8 -set-init-zero -prove equal 1";
    sandbox.tool("yosys", &["-p", script])
}

#[test]
fn yosys_proves_a_wrapped_core_equal_to_the_bare_one() {
    let sandbox = probe();
    prove_functional_mode(&sandbox).exits(0).says("Induction step proven: SUCCESS");
    for (module, old, new) in [
        ("clock_mux", "clk1 : clk0", "clk1 : !clk0"),
        ("update_cells", "(drive || guard)", "(drive || !guard)"),
        ("bidir_cells", ": core_oe;", ": core_oe & {ENABLES{|core_o}};"),
        ("probe_wrapper", "rst_n | take_over", "rst_n | take_over | wsi"),
    ] {
        let file = format!("out/rtl/chip_{module}.v");
        let original = edit(&sandbox, &file, old, new);
        prove_functional_mode(&sandbox).exits(1).says("proof did fail");
        sandbox.write(&file, original);
    }
}

fn kept_demo() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.socdft(&["sim", &repository("specs/demo.yaml"), "--keep", "kept"]).exits(0);
    sandbox
}

#[test]
fn a_synthesised_chip_passes_the_bench_of_its_rtl() {
    let sandbox = kept_demo();
    let script = "read_verilog kept/rtl/*.v kept/rtl/*/*.v; synth -flatten -top demo_top; \
                  check -assert; splitnets; opt_clean -purge; write_verilog -noattr netlist.v";
    sandbox.tool("yosys", &["-q", "-p", script]).exits(0);
    fs::remove_dir_all(sandbox.path("kept/rtl")).unwrap();
    sandbox.write("kept/rtl/netlist.v", sandbox.read("netlist.v"));
    sandbox.tool("make", &["-C", "kept", "icarus"]).exits(0).says("socdft: PASS");
}

#[test]
fn a_kept_folder_fails_once_its_rtl_is_broken() {
    let sandbox = kept_demo();
    sandbox.tool("make", &["-C", "kept", "icarus"]).exits(0).says("socdft: PASS");
    edit(&sandbox, "kept/rtl/demo_boundary_cells.v", "cti : cfo", "cti : cfi");
    sandbox.tool("make", &["-C", "kept", "icarus"]).exits(2).says("socdft: FAIL");
}

#[test]
fn a_kept_folder_runs_in_verilator() {
    let sandbox = sandbox_with(&["probe.yaml", "probe.v"]);
    sandbox.socdft(&["sim", "probe.yaml", "--keep", "kept"]).exits(0);
    sandbox.tool("make", &["-C", "kept", "verilator"]).exits(0).says("socdft: PASS");
}
