//! `socdft diagnose`.

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::json;

use super::spec_args::LockedSpecArgs;
use super::{Outcome, terminal};
use crate::diagnostic::Result;
use crate::sim::diagnose;
use crate::source::Source;

/// Name the core, pattern, chain and cell of each failure that a tester has seen
#[derive(clap::Args)]
#[command(after_help = "Example:\n  socdft diagnose soc.yaml fails.txt")]
pub(super) struct Args {
    #[command(flatten)]
    spec: LockedSpecArgs,
    /// A file with a failure on each line: the cycle of the STIL, from 0, and the pin
    failures: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    let (soc, plan) = args.spec.load()?;
    let failures = diagnose::run(&soc, &plan, &Source::read(&args.failures)?)?;
    let cores = failures.iter().filter_map(|it| it.core.as_deref()).unique().collect_vec();
    if args.json {
        let failures = failures.iter().map(|it| {
            json!({
                "core": it.core, "test": it.site.test, "pattern": it.site.pattern, "chain": it.site.chain,
                "bit": it.site.bit, "cell": it.site.cell, "cycle": it.cycle, "pin": it.pin, "expected": it.expected,
            })
        });
        let result = json!({ "failing_cores": cores, "failures": failures.collect_vec() });
        terminal::print(format!("{result:#}\n"))?;
    } else {
        let summary = format!(
            "failing cores: {}",
            if cores.is_empty() { "none".into() } else { cores.join(", ") }
        );
        terminal::print(
            failures.iter().map(ToString::to_string).chain([summary]).join("\n") + "\n",
        )?;
    }
    Ok(Outcome::Success)
}
