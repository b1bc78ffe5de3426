//! Runs each page's specs and commands, from the top, as a reader would.

use std::fs;

use rayon::prelude::*;
use serde_yaml::Mapping;

use super::page::{Block, Page, pages};
use crate::harness::{Run, Sandbox, repository};

const TUTORIAL: &str = "docs/tutorial.md";

/// Runs a command line, with both streams in `stdout`.
fn shell(sandbox: &Sandbox, command: &str) -> Run {
    const SET_UP: &str = r#"socdft() { "${SOCDFT_BINARY:-$0}" "$@"; }; exec 2>&1"#;
    let command = command.replace("cargo run --release --", "socdft");
    sandbox.tool("bash", &["-c", &format!("{SET_UP}\n{command}"), env!("CARGO_BIN_EXE_socdft")])
}

/// A line `...` of `shown` stands for any number of lines.
fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skip| fits(rest, &printed[skip..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

/// The spec, with the keys of the demo chip that an excerpt leaves out.
fn whole(text: &str) -> String {
    let own: Mapping = serde_yaml::from_str(text).unwrap_or_default();
    let demo = fs::read_to_string(repository("specs/demo.yaml")).unwrap();
    let mut rest: Mapping = serde_yaml::from_str(&demo).unwrap();
    rest.retain(|key, _| match key.as_str().unwrap() {
        _ if own.contains_key("version") || own.contains_key(key) => false,
        "cores" => !own.contains_key("memories"),
        key => ["version", "name", "tam"].contains(&key),
    });
    if rest.is_empty() { text.into() } else { serde_yaml::to_string(&rest).unwrap() + text }
}

fn run(block: &Block, sandbox: &Sandbox, compares: bool) -> Result<(), String> {
    if let Some(name) = block.file_name() {
        sandbox.write(name, &block.text);
    }
    if block.language == "yaml" {
        let file = block.file_name().unwrap_or("specs/example.yaml");
        let run = sandbox.write(file, whole(&block.text)).socdft(&["plan", file, "--effort", "0"]);
        if run.code != Some(0) || run.stderr.contains("warning[") {
            return Err(run.stderr);
        }
    }
    for (command, shown) in block.commands() {
        // That is what is running.
        if command.starts_with("scripts/test ") {
            continue;
        }
        let run = shell(sandbox, &command);
        let printed = Vec::from_iter(run.stdout.lines().map(str::trim_end));
        let differs = compares && block.language == "console" && !fits(&shown, &printed);
        if differs || run.code != Some(command.ends_with("# exits with 1").into()) {
            return Err(format!("$ {command}\n{}exit status {:?}", run.stdout, run.code));
        }
    }
    Ok(())
}

/// With none of its files there, a command that parses fails on the first that it reads.
fn parse(block: &Block) -> Result<(), String> {
    if block.language == "yaml" {
        serde_yaml::from_str::<Mapping>(&block.text).map_err(|error| error.to_string())?;
    }
    for (command, _) in block.commands().iter().filter(|it| it.0.starts_with("socdft ")) {
        let run = shell(&Sandbox::new(), &format!("{command}\nwait"));
        if !run.stdout.starts_with("error[socdft::io]") {
            return Err(format!("$ {command}\n{}", run.stdout));
        }
    }
    Ok(())
}

/// The first block of the page that is not true, since later ones may build on it.
fn first_fault(page: &Page, sandbox: &Sandbox, compares: bool) -> Option<String> {
    page.blocks.iter().find_map(|block| {
        let result = if block.is_run { run(block, sandbox, compares) } else { parse(block) };
        result.err().map(|fault| format!("{}:\n{fault}", block.place))
    })
}

#[test]
fn the_tutorial_runs_and_prints_what_it_shows() {
    let (sandbox, pages) = (Sandbox::new(), pages());
    let page = pages.iter().find(|page| page.path == TUTORIAL).unwrap();
    assert!(page.blocks.iter().flat_map(Block::commands).count() > 10);
    // Another Yosys makes other gates, and so other counts: then only the statuses must agree.
    let yosys = sandbox.tool("yosys", &["-V"]).exits(0).stdout;
    let version = format!("Yosys {};", yosys.split(' ').nth(1).unwrap());
    if let Some(fault) = first_fault(page, &sandbox, page.prose.contains(&version)) {
        panic!("{fault}");
    }
}

#[test]
fn the_examples_of_the_other_pages_run() {
    let [specs, generated, verilog] = ["specs", "generated", "tests/verilog"].map(repository);
    let pages = pages().into_par_iter().filter(|it| it.path != TUTORIAL && !it.blocks.is_empty());
    let faults = pages.filter_map(|page| {
        let sandbox = Sandbox::new();
        fs::create_dir(sandbox.path("tests")).unwrap();
        sandbox.tool("cp", &["-R", &specs, &generated, "."]).exits(0);
        sandbox.tool("cp", &["-R", &verilog, "tests"]).exits(0);
        first_fault(&page, &sandbox, true)
    });
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn a_false_example_is_caught() {
    for (language, text, is_run) in [
        ("yaml", "cores: [{ name: a }]\npower_limt: 3\n", true),
        ("yaml", "cores: [{ name: a, inputs: -1 }]\n", true),
        ("sh", "socdft block lfsr --width 1\n", true),
        ("sh", "socdft block lfsr --width 4   # exits with 1\n", true),
        ("console", "$ echo a; echo b\n...\na\n", true),
        ("sh", "socdft serve soc.yaml --prot 1 &\n", false),
        ("yaml", "a: [\n", false),
    ] {
        let block =
            Block { place: String::new(), language: language.into(), text: text.into(), is_run };
        let page = Page { path: String::new(), prose: String::new(), blocks: vec![block] };
        assert!(first_fault(&page, &Sandbox::new(), true).is_some(), "{text}");
    }
}
