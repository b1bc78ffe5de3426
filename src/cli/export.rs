//! `socdft export`.

use std::path::PathBuf;

use super::spec_args::LockedSpecArgs;
use super::{Outcome, terminal};
use crate::diagnostic::{Diagnostic, Result};
use crate::export::{self, Format, Mode};

/// Write a file for a tester, a JTAG player or a timing tool
#[derive(clap::Args)]
#[command(after_help = "Examples:
  socdft export stil soc.yaml -o soc.stil
  socdft export sdc soc.yaml --mode shift -o shift.sdc")]
pub(super) struct Args {
    /// What to write
    #[arg(value_enum)]
    format: Format,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// For sdc: the mode to constrain [default: functional]
    #[arg(long, value_enum)]
    mode: Option<Mode>,
    #[command(flatten)]
    spec: LockedSpecArgs,
}

pub(super) fn run(args: Args) -> Result<Outcome> {
    if args.mode.is_some() && args.format != Format::Sdc {
        let error = Diagnostic::error("conflicting_flags", "`--mode` is only for `sdc`");
        return Err(error.help("leave it out").into());
    }
    let (soc, plan) = args.spec.load()?;
    let mode = args.mode.unwrap_or_default();
    terminal::report(&export::export(&soc, &plan, args.format, mode, &args.output)?);
    if matches!(args.format, Format::Stil | Format::Svf) {
        terminal::report(&super::sim::limits_of_the_test(&soc));
    }
    terminal::status(format!("wrote {}", args.output.display()));
    Ok(Outcome::Success)
}
