//! A spec in, a validated [`Soc`] out, or all the errors at once.

use std::path::Path;

use crate::diagnostic::{Diagnostic, Result};
use crate::soc::{Overrides, Soc};

/// Reads a YAML spec or an ITC'02 file. Warnings and notes come with the SoC.
pub(crate) fn load(path: &Path, _overrides: Overrides) -> Result<(Soc, Vec<Diagnostic>)> {
    Err(Diagnostic::error("io", path.display().to_string()).into())
}
