//! Reading specs: errors, encodings, limits, `import` and `schema`.

use std::fs;

use crate::harness::{Run, Sandbox, benchmark, repository};

const CASES: &str = "tests/e2e/spec";

const SMALL: &str = "version: 1 # 5 µW, été\nname: chip\ntam: { width: 4 }\ncores:
  - { name: a, inputs: 3, scan_chains: [5], tests: [{ name: t, patterns: 7 }] }\n";

/// A sandbox with the Verilog of the cases under `rtl/`, and their inner chips under `chips/`.
fn with_rtl() -> Sandbox {
    let sandbox = Sandbox::new();
    for folder in ["rtl", "chips"] {
        for file in
            fs::read_dir(repository(&format!("{CASES}/{folder}"))).unwrap().map(Result::unwrap)
        {
            let name = format!("{folder}/{}", file.file_name().display());
            sandbox.write(&name, fs::read(file.path()).unwrap());
        }
    }
    sandbox
}

/// That, with the inner chips generated.
fn with_chips() -> Sandbox {
    let sandbox = with_rtl();
    for (chip, folder) in [("inner", "inner"), ("inner", "copy"), ("mixed", "mixed")] {
        sandbox.socdft(&["generate", &format!("chips/{chip}.yaml"), "-o", folder]).exits(0);
    }
    sandbox.socdft(&["generate", "chips/inner.yaml", "--core", "a", "-o", "wrapper"]).exits(0);
    sandbox
}

fn plan(spec: impl AsRef<[u8]>) -> Run {
    Sandbox::new().write("soc.yaml", spec).socdft(&["plan", "soc.yaml", "--json"])
}

/// Each spec in the folder has a snapshot of what `plan` says to it. It is refused unless its name
/// starts with `ok_`.
#[test]
fn cases_match_their_snapshots() {
    let sandbox = with_chips();
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path("spec");
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let paths = fs::read_dir(repository(CASES)).unwrap().map(|file| file.unwrap().path());
    let cases: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|e| e == "yaml" || e == "soc")).collect();
    assert!(!cases.is_empty());
    for path in cases {
        let [name, stem] =
            [path.file_name(), path.file_stem()].map(|s| s.unwrap().to_str().unwrap());
        let run = sandbox.write(name, fs::read(&path).unwrap()).socdft(&["plan", name]);
        let run = run.exits(if name.starts_with("ok_") { 0 } else { 2 });
        settings.bind(|| insta::assert_snapshot!(stem, run.stderr));
    }
}

#[test]
fn a_manifest_describes_its_chip_to_an_outer_one() {
    let sandbox = with_chips();
    let json = |file| serde_json::from_str::<serde_json::Value>(&sandbox.read(file)).unwrap();
    let expected = serde_json::json!({
        "spec": "inner.yaml", "tam_width": 2, "total_cycles": json("inner/plan.json")["total_cycles"],
        "peak_power": "12.5", "clocks": ["clk"], "resets": [{ "pin": "b_rst_n", "active": "low" }],
        "bidir_ports": [{ "in": "a_bidir_i", "out": "a_bidir_o", "enable": "a_bidir_oe", "active": "high" }],
        "obstacle": null
    });
    assert_eq!(json("inner/manifest.json")["chip"], expected);
    assert!(json("wrapper/manifest.json")["chip"].is_null());

    let one_at_a_time = ["generate", "chips/inner.yaml", "-o", "inner", "--power-limit", "8"];
    sandbox.socdft(&one_at_a_time).exits(0);
    assert_eq!(json("inner/manifest.json")["chip"]["peak_power"], "7.5");
}

#[test]
fn a_manifest_names_the_pin_that_an_outer_chip_cannot_drive() {
    let spec = "version: 1\nname: chip\ntam: { width: 1 }\ncores:
  - { name: a, count: 2, tests: [{ name: t, cycles: 2 }] }\nconnections: ";
    for (connections, obstacle) in [
        ("[{ from: p, to: [a_0.clk, a_1.rst_n] }]", "is not just a clock"),
        ("[{ from: 'p[0]', to: a_0.clk }, { from: 'p[1]', to: a_1.clk }]", "in several bits"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("soc.yaml", format!("{spec}{connections}"));
        sandbox.socdft(&["generate", "soc.yaml", "-o", "out"]).exits(0);
        assert!(sandbox.read("out/manifest.json").contains(obstacle), "{connections}");
    }
}

#[test]
fn a_damaged_inner_chip_is_refused() {
    let sandbox = with_chips();
    let outer = "version: 1\nname: chip\ntam: { width: 4 }\ncores:
  - { name: a, mega_core: { manifest: inner/manifest.json } }";
    sandbox.write("soc.yaml", outer);
    for (file, old, new, fault) in [
        ("manifest.json", "\"chip\"", "\"other\"", "it has no `chip`"),
        ("manifest.json", "\"clocks\"", "\"other\"", "missing field `clocks`"),
        ("manifest.json", "\"tam_width\": 2", "\"tam_width\": 3", "does not fit `tam_in`"),
        ("manifest.json", "\"total_cycles\"", "\"total_cycles\": 0, \"x\"", "`total_cycles` is 0"),
        ("manifest.json", "\"12.5\"", "\"1e13\"", "give the mega-core a `power`"),
        ("manifest.json", "\"clk\"", "\"wrck\"", "already a test pin"),
        ("manifest.json", "inner_top", "inner_to", "no module `inner_to`"),
        ("rtl.f", "inner_top", "gone", "lacks `inner/rtl/gone.v`"),
    ] {
        let path = format!("inner/{file}");
        let sound = sandbox.read(&path);
        sandbox.write(&path, sound.replace(old, new));
        sandbox.socdft(&["plan", "soc.yaml"]).exits(2).says(fault).says("soc.yaml:5:");
        sandbox.write(&path, sound);
    }
}

#[test]
fn an_inner_chip_is_an_input_of_the_outer_one() {
    let sandbox = with_chips();
    let outer = "version: 1\nname: chip\ntam: { width: 4 }\ncores:
  - { name: a, mega_core: { manifest: inner/manifest.json } }";
    let spec = socdft::Spec::load(sandbox.write("soc.yaml", outer).path("soc.yaml")).unwrap();
    for file in ["manifest.json", "cores.f", "rtl.f", "rtl/inner_top.v", "../rtl/cores.v"] {
        assert!(
            spec.inputs().any(|input| input == sandbox.path(&format!("inner/{file}"))),
            "{file}"
        );
    }
}

#[test]
fn encodings_read_like_a_clean_file() {
    let faulty = SMALL.replace("{ name: a,", "{ name: é, nome: a,");
    for (text, status) in [(SMALL, 0), (&faulty, 2)] {
        let clean = plan(text).exits(status);
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let files: [Vec<u8>; 4] = [
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
            marked.into_bytes(),
        ];
        for run in files.map(plan) {
            assert_eq!((&run.stdout, &run.stderr), (&clean.stdout, &clean.stderr));
        }
    }
    plan(&faulty).says("soc.yaml:5:16]");
}

#[test]
fn overrides_are_checked() {
    let sandbox = Sandbox::new();
    sandbox.write("a.yaml", SMALL.replace("7 }", "7, power: 5 }"));
    let run = |flag, value| sandbox.socdft(&["plan", "a.yaml", flag, value]).exits(2);
    run("--tam-width", "0").says("`--tam-width` cannot be 0");
    run("--tam-width", "4097").says("from 1 to 4096");
    run("--power-limit", "4.9").says("socdft::over_power").says("a.yaml:5:");
}

#[test]
fn floods_of_errors_stay_short() {
    let conflicts: String = (0..5000).map(|index| format!("  - [a, x{index}]\n")).collect();
    let run = plan(format!("{SMALL}conflicts:\n{conflicts}")).exits(2).says("and 4900 more");
    assert!(run.stderr.len() < 40_000);

    let run =
        plan(format!("{SMALL}x: [{}]\n", "1, ".repeat(400_000))).exits(2).says("soc.yaml:6:1");
    assert!(run.stderr.len() < 1000);
    for (length, fault) in [(60_000, "more than 100 characters"), (1 << 20, "longer than 64 KiB")] {
        let run = plan(SMALL.replace("chip", &"n".repeat(length))).exits(2).says(fault);
        assert!(run.stderr.len() < 2000);
    }
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let run = plan(format!("{SMALL}\"a\\e[2J\\nerror: b\": 1 # \u{7}\u{202e}\n")).exits(2);
    assert!(run.stderr.starts_with("error[socdft::unknown_key]: unknown key `a\u{fffd}[2J error"));
    assert!(!run.stderr.contains(['\u{7}', '\u{1b}', '\u{202e}']));
    plan(format!("{SMALL}\0conflicts: 1")).exits(2).says("zero byte");
}

#[test]
fn deep_nesting_is_refused() {
    let aliases: String = (1..50_000).map(|n| format!("- &a{n} [*a{}]\n", n - 1)).collect();
    for text in ["[".repeat(200_000), "- ".repeat(200_000), format!("- &a0 x\n{aliases}")] {
        plan(text).exits(2).says("socdft::too_deep");
    }
}

/// Fails when a block is added to the hardware but not to the names that a spec reserves.
#[test]
fn no_module_of_the_user_can_have_a_generated_name() {
    let spec = "version: 1\nname: chip\ntam: { width: 2, pipeline: 1 }\ncores:
  - name: a
    inputs: 2
    outputs: 2
    bidirs: 1
    scan_chains: [3, 4]
    ports: { data_out: { update: true } }
    tests: [{ name: s, patterns: 2 }, { name: c, cycles: 5 }, { name: r, random_patterns: 2 }]\n";
    let sandbox = Sandbox::new();
    sandbox.write("soc.yaml", spec).socdft(&["generate", "soc.yaml", "-o", "out"]).exits(0);
    let files = fs::read_dir(sandbox.path("out/rtl")).unwrap().map(|file| file.unwrap().path());
    let names: Vec<_> = files.map(|path| path.file_stem().unwrap().display().to_string()).collect();
    let modules: String = names.iter().map(|name| format!("module {name}; endmodule\n")).collect();
    let clashing = format!("{spec}  - {{ name: b, rtl: {{ files: [b.v], top: chip_top }} }}");
    sandbox.write("b.v", modules).write("soc.yaml", clashing);
    let refused = sandbox.socdft(&["plan", "soc.yaml"]).exits(2);
    names.iter().fold(refused, |run, name| run.says(&format!("module `{name}` has the name")));
}

#[test]
fn a_starter_spec_from_verilog_loads() {
    let sandbox = with_rtl();
    let files = ["import", "rtl/cores.v", "rtl/odd.v"];
    let spec = sandbox.socdft(&[&files[..], &["-I", "rtl", "-D", "WIDTH=3"]].concat()).exits(0);
    insta::with_settings!({ snapshot_path => "spec", prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!("starter_from_verilog", spec.stdout);
    });
    sandbox.write("soc.yaml", &spec.stdout).socdft(&["plan", "soc.yaml"]).exits(0);

    let one = sandbox.socdft(&["import", "rtl/cores.v", "--top", "uart"]).exits(0);
    assert_eq!(one.stdout.matches("top:").count(), 1);
    sandbox.socdft(&["import", "rtl/cores.v", "--top", "uarts"]).exits(2).says("mean `uart`");
    sandbox.socdft(&["import", "a.soc", "rtl/cores.v"]).exits(2).says("imported alone");
}

#[test]
fn a_starter_spec_plans_like_its_benchmark() {
    for name in ["d281", "h953", "u226"] {
        let Some(file) = benchmark(&format!("itc02/{name}.soc")) else { return };
        let spec = Sandbox::new().socdft(&["import", &file]).exits(0).says("module 0");
        let direct = Sandbox::new().socdft(&["plan", &file, "--json"]).exits(0).json();
        assert_eq!(plan(spec.stdout).exits(0).json()["tests"], direct["tests"]);
    }
}

#[test]
fn the_schema_describes_keys_that_the_manual_names() {
    fn keys(schema: &serde_json::Value, manual: &str) -> usize {
        let own = schema["properties"].as_object().into_iter().flatten().map(|(key, value)| {
            assert!(value["description"].is_string(), "`{key}` has no description");
            assert!(manual.contains(&format!("`{key}`")), "docs/spec.md lacks `{key}`");
            assert_eq!(schema["additionalProperties"], false);
            1 + keys(value, manual)
        });
        let inner = ["items", "additionalProperties"].into_iter().filter_map(|key| schema.get(key));
        let options = schema["anyOf"].as_array().into_iter().flatten();
        own.sum::<usize>() + inner.chain(options).map(|schema| keys(schema, manual)).sum::<usize>()
    }
    let schema = Sandbox::new().socdft(&["schema"]).exits(0).json();
    assert_eq!(schema["required"], serde_json::json!(["version", "name", "tam"]));
    // The keys of a kind of hardware are on its own page.
    let pages = [
        "spec",
        "logic-bist",
        "memories",
        "self-testing",
        "neighbours",
        "transparent-tam",
        "compression",
    ];
    let read = |page| fs::read_to_string(repository(&format!("docs/{page}.md"))).unwrap();
    let manual = pages.map(read).concat();
    assert!(keys(&schema, &manual) > 50);
}
