//! Plans the test: wrapper chains, wires and times.

mod protocol;
mod types;

pub(crate) use protocol::Protocol;
pub(crate) use types::*;

use crate::diagnostic::{Diagnostic, Result};
use crate::soc::Soc;

/// A new plan, which the checker has passed.
pub(crate) fn fresh(soc: &Soc) -> Result<Plan> {
    Err(Diagnostic::error("io", soc.name.clone()).into())
}
