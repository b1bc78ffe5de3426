//! `socdft faultsim`: how many faults random patterns detect.

use serde_json::json;

use super::netlist_args::{NetlistArgs, describe, share, spelling, write_list};
use super::{Outcome, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::fault::{RandomPatterns, ScanTest, Status, Vector};

/// Simulate the faults of a full-scan netlist under random patterns
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft faultsim core.json --random 32768
  socdft faultsim core.bench --random 1000 --faults transition --list faults.txt")]
pub(super) struct Args {
    /// How many patterns
    #[arg(long, value_name = "N")]
    random: u64,
    #[command(flatten)]
    netlist: NetlistArgs,
}

pub(super) fn run(Args { random, netlist: args }: Args) -> Result<Outcome> {
    let (model, vector, list) = (args.model()?, vector()?, args.list_file()?);
    let (netlist, chains) = args.load()?;
    let test = ScanTest::new(&netlist, &chains, model);
    let firsts = test.simulate(&RandomPatterns { seed: args.seed, count: random }, vector);
    write_list(list, &test, firsts.iter().map(|first| first.map(Status::Detected)))?;
    let (faults, detected) = (firsts.len(), firsts.iter().flatten().count());
    terminal::print(if args.json {
        format!("{:#}\n", json!({ "faults": faults, "detected": detected }))
    } else {
        let (model, coverage) = (describe(model), share(detected, faults));
        format!(
            "faults    {faults} ({model})\ndetected  {detected} ({coverage})\npatterns  {random}\n"
        )
    })?;
    Ok(Outcome::Success)
}

/// The fastest, unless the environment names another to compare it with.
fn vector() -> Result<Vector, Diagnostic> {
    let Some(name) = std::env::var_os("SOCDFT_VECTOR") else { return Ok(Vector::fastest()) };
    let (name, available) = (name.to_string_lossy(), Vector::available());
    let names: Vec<String> = available.iter().map(|&vector| spelling(vector)).collect();
    names.iter().position(|known| *known == name).map(|place| available[place]).ok_or_else(|| {
        Diagnostic::error(
            "vector",
            format!("SOCDFT_VECTOR is `{name}`, which this processor lacks"),
        )
        .help(format!("unset it, or choose from {}", names.join(", ")))
    })
}
