//! Odd, damaged and vast input, and what the commands may do to the files that they are given.

#[path = "../../../src/import/tests/damage.rs"]
mod damage;
mod files;
mod forms;
mod fuzz;
mod limits;

use crate::harness::{Run, Sandbox, repository};

const SPEC: &str = "\
version: 1
name: chip
tam: { width: 2 }
cores:
  - { name: a, inputs: 2, outputs: 2, scan_chains: [3], tests: [{ name: t, patterns: 2 }] }
";

/// With `chip.yaml`, and the examples and their cores under `specs`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("chip.yaml", SPEC).tool("cp", &["-r", &repository("specs"), "."]).exits(0);
    sandbox
}

#[track_caller]
fn run(sandbox: &Sandbox, command: &str) -> Run {
    sandbox.socdft(&Vec::from_iter(command.split(' ')))
}

/// Runs a line of the shell, in which `$0` is socdft and `$@` holds `args`.
fn shell(sandbox: &Sandbox, line: &str, args: &[&str]) -> Run {
    let line = format!("ulimit -c 0; {line}");
    sandbox.tool("sh", &[&["-c", &line, env!("CARGO_BIN_EXE_socdft")], args].concat())
}

/// Memory that runs away, or a hang, ends the run with no exit status of ours.
fn capped(sandbox: &Sandbox, args: &[&str]) -> Run {
    shell(sandbox, r#"ulimit -v 3000000; ulimit -t 20; RAYON_NUM_THREADS=1 exec "$0" "$@""#, args)
}
