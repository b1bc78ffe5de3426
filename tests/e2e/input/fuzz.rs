//! Damaged files and arguments, through the commands that take them.

use std::fs;

use super::damage::{Damage, rounds};
use super::*;
use crate::harness::example_specs;

/// A command, and the text that is damaged: the file `input`, or else the argument `{}`.
struct Case {
    command: String,
    input: Option<String>,
    text: String,
}

impl Case {
    fn of_file(sandbox: &Sandbox, input: &str, command: &str) -> Self {
        let lines = sandbox.read(input);
        let text = lines.split_inclusive('\n').filter(|line| !line.starts_with("# ")).collect();
        Self { command: command.into(), input: Some(input.into()), text }
    }

    fn run(&self, sandbox: &Sandbox, text: &str) -> Run {
        let argument = text.replace('\0', "");
        let args = self.command.split(' ').map(|it| if it == "{}" { &argument } else { it });
        self.input.iter().for_each(|input| _ = sandbox.write(input, text));
        let run = capped(sandbox, &Vec::from_iter(args));
        self.input.iter().for_each(|input| _ = sandbox.write(input, &self.text));
        run
    }
}

fn fuzz(sandbox: &Sandbox, cases: &[Case], usual: u64) {
    let (mut accepted, mut faults) = (0, Vec::new());
    for round in rounds(usual) {
        let mut damage = Damage::new(round);
        let case = damage.pick(cases);
        let text = damage.of(&case.text);
        let Run { code, stderr, .. } = case.run(sandbox, &text);
        match code {
            Some(0 | 1) => accepted += 1,
            Some(2) if stderr.contains("error") && !stderr.contains("socdft::internal") => {}
            _ => {
                let changed = text.lines().filter(|line| !case.text.lines().any(|it| it == *line));
                let (command, changed) = (&case.command, String::from_iter(changed));
                faults.push(format!(
                    "round {round}, {code:?}: {command}\n{changed:.600}\n{stderr:.600}"
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(accepted > rounds(usual).end / 10, "only {accepted} got past the checks");
}

/// The examples, without those whose searches take seconds.
fn examples(sandbox: &Sandbox) -> Vec<String> {
    run(sandbox, "generate specs/subsystem.yaml").exits(0);
    let names = example_specs().into_iter().map(|it| it.rsplit('/').next().unwrap().to_owned());
    let slow = ["compression.yaml", "paulin.yaml", "twenty_tests.yaml"];
    names.filter(|it| !slow.contains(&&**it)).map(|name| format!("specs/{name}")).collect()
}

#[test]
fn damaged_specs() {
    let sandbox = sandbox();
    sandbox.write("a.soc", fs::read(repository("src/import/tests/tiny.soc")).unwrap());
    let mut specs = [examples(&sandbox), vec!["a.soc".into(), "blocks.yaml".into()]].concat();
    sandbox.write("blocks.yaml", include_str!("blocks.yaml"));
    specs.push("blocks.yaml".into());
    let case =
        |spec: &String| Case::of_file(&sandbox, spec, &format!("diff {spec} --effort 0 -o none"));
    run(&sandbox, "plan blocks.yaml --effort 0").exits(0);
    fuzz(&sandbox, &Vec::from_iter(specs.iter().map(case)), 60);
}

#[test]
fn damaged_plans() {
    let sandbox = sandbox();
    let mut cases = Vec::new();
    for spec in examples(&sandbox) {
        let name = &spec["specs/".len()..spec.len() - ".yaml".len()];
        if !["logic_bist", "hcadt01", "repairable_memories"].contains(&name) {
            let lock = format!("{name}/plan.json");
            sandbox.write(
                &lock,
                run(&sandbox, &format!("plan {spec} --json --effort 0")).exits(0).stdout,
            );
            let repair = format!("diff {spec} --effort 0 -o {name}");
            let follow = format!("report {spec} --no-area --plan {lock}");
            cases.extend([repair, follow].map(|command| Case::of_file(&sandbox, &lock, &command)));
        }
    }
    fuzz(&sandbox, &cases, 40);
}

#[test]
fn other_damaged_files() {
    let sandbox = sandbox();
    run(&sandbox, "generate specs/subsystem.yaml").exits(0);
    run(&sandbox, "generate chip.yaml -o out").exits(0);
    sandbox.write("fails", "0 tam_out[0]\n1,tam_out[1] # late\n3 tam_out[0] H\n");
    sandbox.write("nested.json", fs::read(repository("src/import/tests/nested.json")).unwrap());
    let outer = "diff specs/hierarchical.yaml --effort 0 -o none";
    let cases = [
        ("generated/subsystem/manifest.json", outer),
        ("generated/subsystem/rtl.f", outer),
        ("out/socdft.sha256", "diff chip.yaml -o out"),
        ("out/manifest.json", "diff chip.yaml -o out"),
        ("fails", "diagnose chip.yaml fails"),
        ("specs/rtl/uart.v", "diff specs/demo.yaml --effort 0 -o none"),
        ("specs/rtl/arbiter.bench", "diff specs/netlist.yaml --effort 0 -o none"),
        ("nested.json", "atpg nested.json --chains 2"),
    ];
    fuzz(&sandbox, &cases.map(|(input, command)| Case::of_file(&sandbox, input, command)), 40);
}

#[test]
fn damaged_arguments() {
    let sandbox = sandbox();
    // It has no folder for its waves, and so stops once it has read the fault.
    let sim = "sim specs/memory_bist.yaml --effort 0 --vcd none/none --inject-memory {}";
    let cases = [
        ("explore chip.yaml --effort 0 --tam-widths {}", "1,2..8:3"),
        ("explore chip.yaml --effort 0 --power-limits {}", "0.5,2..8:3"),
        ("plan chip.yaml --power-limit {}", "12.5"),
        ("block lfsr --polynomial {}", "x^8 + x^4 + x^3 + x^2 + 1"),
        ("block lfsr --width 8 --seed {}", "0x81"),
        ("block misr --width 8 --inputs {}", "3"),
        ("scan specs/rtl/arbiter.bench --chains 1 --inject {}", "request_b>a_may.0/1"),
        ("import specs/rtl/uart.v -D {}", "WIDTH=4+4"),
        (sim, "data:leak_to_0:7.3:150"),
    ];
    let case = |(command, text): (&str, &str)| Case {
        command: command.into(),
        input: None,
        text: text.into(),
    };
    let cases = cases.map(case);
    for case in &cases {
        let run = case.run(&sandbox, &case.text);
        assert!(run.code == Some(0) || run.stderr.contains("none/none"), "{run:?}");
    }
    fuzz(&sandbox, &cases, 60);
}
