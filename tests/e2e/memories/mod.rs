//! Memories: what their tests catch, their repair, their place in every kind of chip, and their plans.

mod campaign;
mod chips;
mod coverage;
mod planning;
mod repair;

use serde_json::Value;

use crate::harness::Sandbox;

/// A sandbox with the spec `chip.yaml`, of which `rest` is all but the version and the name.
fn chip(rest: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("chip.yaml", format!("version: 1\nname: chip\n{rest}\n"));
    sandbox
}

/// The result of `sim` with these faults, which must exit with `code`.
#[track_caller]
fn sim_with(sandbox: &Sandbox, faults: &[&str], more: &[&str], code: i32) -> Value {
    let faults: Vec<_> = faults.iter().flat_map(|fault| ["--inject-memory", fault]).collect();
    sandbox
        .socdft(&[&["sim", "chip.yaml", "--json"], &faults[..], more].concat())
        .exits(code)
        .json()
}

/// The start and the end of a test in a plan.
#[track_caller]
fn times(plan: &Value, core: &str, test: &str) -> [u64; 2] {
    let mut tests = plan["tests"].as_array().unwrap().iter();
    let entry = tests.find(|it| it["core"] == core && it["test"] == test).unwrap();
    ["start", "end"].map(|key| entry[key].as_u64().unwrap())
}
