//! `socdft generate` and `socdft diff`.

mod build_tools;
mod review;
mod writing;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::harness::{Run, Sandbox, benchmark, repository};

const SPEC: &str = "\
version: 1
name: demo
tam: { width: 4 }
cores:
  - { name: dsp, inputs: 9, outputs: 7, scan_chains: [12, 11, 9], tests: [{ name: t, patterns: 20 }] }
  - { name: uart, inputs: 4, outputs: 3, scan_chains: [8], tests: [{ name: t, patterns: 15 }] }
  - { name: gpio, inputs: 5, outputs: 5, bidirs: 2, tests: [{ name: t, patterns: 6 }] }
";
const DSP: &str = "out/rtl/demo_dsp_wrapper.v";
const GPIO: &str = "out/rtl/demo_gpio_wrapper.v";

/// The demo chip, generated into `out`.
fn generated() -> Sandbox {
    let sandbox = Sandbox::new();
    generate(sandbox.write("soc.yaml", SPEC), &[]).exits(0);
    sandbox
}

fn generate(sandbox: &Sandbox, flags: &[&str]) -> Run {
    sandbox.socdft(&[&["generate", "soc.yaml", "-o", "out"], flags].concat())
}

#[track_caller]
fn edit(sandbox: &Sandbox, file: &str, from: &str, to: &str) {
    let text = sandbox.read(file);
    assert!(text.contains(from), "no `{from}` in {file}:\n{text}");
    sandbox.write(file, text.replacen(from, to, 1));
}

fn drop_gpio(sandbox: &Sandbox) {
    edit(sandbox, "soc.yaml", "  - { name: gpio", "# - { name: gpio");
}

fn json_file(sandbox: &Sandbox, file: &str) -> Value {
    serde_json::from_str(&sandbox.read(file)).unwrap()
}

/// The text of every file below a folder.
fn contents(folder: &Path) -> BTreeMap<String, String> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, path) = (entry.file_name().into_string().unwrap(), entry.path());
        if path.is_dir() {
            files.extend(contents(&path).into_iter().map(|(at, it)| (format!("{name}/{at}"), it)));
        } else {
            files.insert(name, fs::read_to_string(path).unwrap());
        }
    }
    files
}

#[test]
fn the_default_folder_holds_the_fixed_interface() {
    let sandbox = Sandbox::new();
    let run = sandbox.write("soc.yaml", SPEC).socdft(&["generate", "soc.yaml"]).exits(0);
    assert_eq!(run.stdout, "");
    let files = contents(&sandbox.path("generated/demo"));
    for (list, folder) in [("rtl.f", "rtl/"), ("cores.f", "stand_ins/")] {
        let mut listed: Vec<&str> = files[list].lines().collect();
        listed.sort();
        let present: Vec<&str> =
            files.keys().map(String::as_str).filter(|it| it.starts_with(folder)).collect();
        assert_eq!(listed, present);
    }
    assert_eq!(files["cores.f"].lines().count(), 3);
    assert!(files["rtl/demo_top.v"].contains("module demo_top"));
    assert_eq!(files["plan.json"], sandbox.socdft(&["plan", "soc.yaml", "--json"]).stdout);

    let manifest = json_file(&sandbox, "generated/demo/manifest.json");
    assert_eq!((&manifest["version"], &manifest["top"]), (&json!(1), &json!("demo_top")));
    let uart = &manifest["wrappers"][1];
    assert_eq!((&uart["core"], &uart["module"]), (&json!("uart"), &json!("demo_uart_wrapper")));
    assert_eq!((&uart["wbr_length"], &uart["instructions"]["WS_BYPASS"]), (&json!(7), &json!(0)));
}

#[test]
fn two_folders_get_the_same_bytes() {
    let spec = format!("{SPEC}  - {{ name: own, rtl: {{ files: [rtl/own.v], top: own }} }}\n");
    let [here, there] = [Sandbox::new(), Sandbox::new()];
    for (sandbox, project) in [(&here, "."), (&there, "deep/er")] {
        sandbox.write(&format!("{project}/soc.yaml"), &spec);
        sandbox.write(&format!("{project}/rtl/own.v"), "module own (input wsi); endmodule\n");
    }
    generate(&here, &[]).exits(0);
    let spec = there.path("deep/er/soc.yaml");
    there.socdft(&["generate", spec.to_str().unwrap(), "-o", "deep/er/other"]).exits(0);
    assert_eq!(contents(&here.path("out")), contents(&there.path("deep/er/other")));
    let manifest = json_file(&here, "out/manifest.json");
    assert!(manifest["wrappers"][3]["renamed_ports"]["wsi"].is_string(), "{manifest}");
}

#[test]
fn one_core_is_generated_alone() {
    let sandbox = generated();
    let chip = contents(&sandbox.path("out"));
    generate(&sandbox, &["--core", "dps"]).exits(2).says("dsp");
    generate(&sandbox, &["--core", "dsp"]).exits(2).says("holds a whole chip");
    assert_eq!(contents(&sandbox.path("out")), chip);

    sandbox.socdft(&["generate", "soc.yaml", "--core", "dsp"]).exits(0);
    let alone = contents(&sandbox.path("generated/demo-dsp"));
    assert!(alone.contains_key("rtl/demo_dsp_wrapper.v"));
    assert!(!alone.keys().any(|file| file.contains("uart") || file.contains("demo_top")));
    sandbox.tool("sh", &["-c", "cd generated/demo-dsp && iverilog -t null -c icarus.f"]).exits(0);

    generate(&sandbox, &["--core", "dsp", "--force"]).exits(0);
    assert!(contents(&sandbox.path("out")).keys().eq(alone.keys()));
}

#[test]
fn every_benchmark_generates() {
    let names = "a586710 d281 d695 f2126 g1023 h953 p22810 p34392 p93791 q12710 t512505 u226";
    for name in names.split(' ') {
        let Some(soc) = benchmark(&format!("itc02/{name}.soc")) else { return };
        let sandbox = Sandbox::new();
        sandbox.socdft(&["generate", &soc, "--tam-width", "32"]).exits(0);
        let top = sandbox.read(&format!("generated/{name}/rtl/{name}_top.v"));
        assert!(top.contains(&format!("module {name}_top")));
    }
}

#[test]
fn every_example_agrees_with_its_checked_in_output() {
    let specs = fs::read_dir(repository("specs")).into_iter().flatten();
    let specs = specs.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let specs: Vec<String> = specs.filter(|name| name.ends_with(".yaml")).collect();
    assert!(!specs.is_empty(), "specs/ holds no example");
    let sandbox = Sandbox::new();
    for spec in specs {
        assert_cmd::Command::new(env!("CARGO_BIN_EXE_socdft"))
            .args(["generate", &format!("specs/{spec}"), "--check"])
            .current_dir(repository(""))
            .env("SOCDFT_CACHE", sandbox.path("cache"))
            .assert()
            .success();
    }
}
