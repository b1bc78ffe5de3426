//! `socdft sim`.

use super::Outcome;
use crate::diagnostic::{Diagnostic, Result};

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: Args) -> Result<Outcome> {
    Err(Diagnostic::error("unavailable", "this command is not built yet").into())
}
