//! `socdft schema`.

use super::{Outcome, terminal};
use crate::diagnostic::Result;
use crate::spec;

/// Print the JSON Schema of a spec, for an editor to check and complete with
#[derive(clap::Args)]
#[command(after_help = "Example:\n  socdft schema > socdft.schema.json")]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<Outcome> {
    terminal::print(format_args!("{:#}\n", spec::schema()))?;
    Ok(Outcome::Success)
}
