//! The lock file, `--check` and `diff`.

use super::*;

fn diff(sandbox: &Sandbox) -> Run {
    sandbox.socdft(&["diff", "soc.yaml", "-o", "out"])
}

/// The wrappers that a change to the spec changes.
fn changed_wrappers(sandbox: &Sandbox, change: impl FnOnce()) -> Vec<String> {
    let before = contents(&sandbox.path("out"));
    change();
    generate(sandbox, &[]).exits(0);
    let after = contents(&sandbox.path("out")).into_iter();
    let changed = after.filter(|(file, text)| before.get(file) != Some(text));
    changed.map(|(file, _)| file).filter(|file| file.contains("_wrapper")).collect()
}

#[test]
fn one_more_input_changes_no_other_wrapper() {
    for (core, inputs) in [("dsp", 9), ("uart", 4), ("gpio", 5)] {
        let sandbox = generated();
        let [from, to] = [inputs, inputs + 1].map(|count| format!("{core}, inputs: {count}"));
        let changed = changed_wrappers(&sandbox, || edit(&sandbox, "soc.yaml", &from, &to));
        assert_eq!(changed, [format!("rtl/demo_{core}_wrapper.v")]);
    }
}

#[test]
fn one_more_input_on_d695_changes_no_other_wrapper() {
    let Some(d695) = benchmark("itc02/d695.soc") else { return };
    let sandbox = Sandbox::new();
    let imported = sandbox.socdft(&["import", &d695]).exits(0).stdout;
    let mut spec: Value = serde_yaml::from_str(&imported).unwrap();
    generate(sandbox.write("soc.yaml", imported), &[]).exits(0);
    for index in [0, 3, 5] {
        let inputs = &mut spec["cores"][index]["inputs"];
        *inputs = json!(inputs.as_u64().unwrap() + 1);
        let changed = changed_wrappers(&sandbox, || {
            sandbox.write("soc.yaml", serde_yaml::to_string(&spec).unwrap());
        });
        assert_eq!(changed, [format!("rtl/d695_m{}_wrapper.v", index + 1)]);
    }
}

#[test]
fn a_valid_edit_of_the_lock_is_input() {
    let sandbox = generated();
    let mut plan = json_file(&sandbox, "out/plan.json");
    for test in plan["tests"].as_array_mut().unwrap() {
        for wire in test["wires"].as_array_mut().unwrap() {
            *wire = json!(3 - wire.as_u64().unwrap());
        }
    }
    generate(sandbox.write("out/plan.json", plan.to_string()), &[]).exits(0);
    assert_eq!(json_file(&sandbox, "out/plan.json"), plan);
    generate(&sandbox, &["--check"]).exits(0);
    generate(&sandbox, &["--check", "--replan"]).exits(1).says("-o out --replan");
}

#[test]
fn an_unreadable_lock_needs_replan() {
    let sandbox = generated();
    let before = contents(&sandbox.path("out"));
    for damage in ["", "<<<<<<< HEAD\n{}", "[1]", r#"{ "version": 0 }"#] {
        sandbox.write("out/plan.json", damage);
        generate(&sandbox, &["--force"]).exits(2).says("plan.json").says("--replan");
        diff(&sandbox).exits(2).says("--replan");
        assert_eq!(sandbox.read("out/plan.json"), damage);
        sandbox.socdft(&["diff", "soc.yaml", "-o", "out", "--replan"]).exits(1);
        generate(&sandbox, &["--replan"]).exits(0);
        assert_eq!(contents(&sandbox.path("out")), before);
    }
}

#[test]
fn the_gain_of_a_new_plan_is_told() {
    let sandbox = generated();
    let cycles = || json_file(&sandbox, "out/plan.json")["test_cycles"].as_u64().unwrap();
    edit(&sandbox, "soc.yaml", "patterns: 6", "patterns: 6000");
    let run = generate(&sandbox, &[]).exits(0);
    let kept = cycles();
    generate(&sandbox, &["--replan"]).exits(0);
    run.says("--replan").says(&format!("{} cycles", kept - cycles()));
    assert!(!generate(&sandbox, &[]).exits(0).stderr.contains("--replan"));
}

#[test]
fn other_overrides_plan_afresh() {
    let sandbox = generated();
    generate(&sandbox, &["--tam-width", "7"]).exits(0).says("afresh");
    let fresh = sandbox.socdft(&["plan", "soc.yaml", "--tam-width", "7", "--json"]).json();
    assert_eq!(json_file(&sandbox, "out/plan.json"), fresh);
    assert!(!generate(&sandbox, &["--tam-width", "7"]).exits(0).stderr.contains("afresh"));
    diff(&sandbox).exits(1).says("afresh").says("TAM wires: 7 -> 4");
}

#[test]
fn check_writes_nothing_and_prints_the_command_that_mends() {
    let sandbox = Sandbox::new();
    sandbox.write("it's.yaml", SPEC);
    let arguments = ["generate", "it's.yaml", "-o", "my $out", "--tam", "bus", "--check"];
    let check_and_mend = |expected: &str| {
        let before = contents(&sandbox.path(""));
        let run = sandbox.socdft(&arguments).exits(1).says(expected);
        assert_eq!(contents(&sandbox.path("")), before);
        let command = run.stderr.lines().last().unwrap().replacen("socdft", "\"$0\"", 1);
        sandbox.tool("sh", &["-c", &command, env!("CARGO_BIN_EXE_socdft")]).exits(0);
        sandbox.socdft(&arguments).exits(0);
    };
    check_and_mend("would be added: my $out/rtl.f");
    sandbox.write("my $out/rtl.f", "mine");
    check_and_mend("edited by hand");
    fs::remove_file(sandbox.path("my $out/socdft.sha256")).unwrap();
    check_and_mend("socdft.sha256");
    sandbox.write("it's.yaml", SPEC.replace("gpio", "pads"));
    check_and_mend("would be removed");
}

#[test]
fn diff_gives_a_summary_and_then_a_patch() {
    let sandbox = generated();
    assert_eq!(diff(&sandbox).exits(0).stdout, "");
    edit(&sandbox, "soc.yaml", "inputs: 4, outputs: 3, scan_chains: [8]", "scan_chains: [8, 30]");
    edit(&sandbox, "soc.yaml", "gpio", "pads");
    let before = contents(&sandbox.path("out"));
    let output = diff(&sandbox).exits(1).stdout;
    assert_eq!(contents(&sandbox.path("out")), before);
    let (summary, patch) = output.split_once("\n\n").unwrap();
    for line in [
        "TAM wires: 4, as before",
        "test time in cycles: ",
        "core uart: input cells 4 -> 0 (-4), output cells 3 -> 0 (-3), scan chains 1 -> 2 (+1)",
        "core uart, test t: wrapper chains ",
        "core pads: added",
        "core gpio: removed",
    ] {
        assert!(summary.contains(line), "no `{line}` in\n{summary}");
    }
    assert!(patch.starts_with("--- ") && !patch.contains('\x1b'));

    sandbox.write("change.patch", &output).tool("cp", &["-r", "out", "patched"]).exits(0);
    sandbox.tool("patch", &["-d", "patched", "-p1", "-i", "../change.patch"]).exits(0);
    generate(&sandbox, &[]).exits(0);
    let [mut patched, mut written] = ["patched", "out"].map(|it| contents(&sandbox.path(it)));
    assert_ne!(patched.remove("socdft.sha256"), written.remove("socdft.sha256"));
    assert_eq!(patched, written);
}

#[test]
fn diff_needs_no_folder_and_makes_none() {
    let sandbox = Sandbox::new();
    diff(sandbox.write("soc.yaml", SPEC)).exits(1).says("+++ b/rtl/demo_top.v");
    assert!(!sandbox.path("out").exists());
    let program = env!("CARGO_BIN_EXE_socdft");
    let coloured = ["-u", "NO_COLOR", "CLICOLOR_FORCE=1", program, "diff", "soc.yaml"];
    sandbox.tool("env", &coloured).exits(1).says("\x1b[32m+");
}

#[test]
fn sim_follows_the_lock() {
    let sandbox = Sandbox::new();
    let lock = "generated/demo/plan.json";
    let sim = |flags: &[&str]| sandbox.socdft(&[&["sim", "soc.yaml", "--json"], flags].concat());
    sandbox.write("soc.yaml", SPEC).socdft(&["generate", "soc.yaml", "--tam-width", "2"]).exits(0);
    let locked = &json_file(&sandbox, lock)["total_cycles"];
    assert_eq!(&sim(&["--plan", lock]).exits(0).json()["cycles"], locked);
    assert_ne!(&sim(&[]).exits(0).says("afresh").json()["cycles"], locked);
    sim(&["--plan", lock, "--tam-width", "3"]).exits(2).says("a plan for `--tam-width 2`");

    edit(&sandbox, "soc.yaml", "inputs: 4", "inputs: 5");
    sim(&["--tam-width", "2"]).exits(2).says("does not fit");
    sim(&["--plan", lock, "--tam", "flexible"]).exits(2).says("does not fit");
}
