//! `socdft bist`.

use super::Outcome;
use crate::diagnostic::Result;

/// Try a self-test scheme on a netlist
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<Outcome> {
    Ok(Outcome::Success)
}
