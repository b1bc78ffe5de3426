//! Reads a gate-level netlist in whichever format it has.

use std::path::Path;
use std::sync::Arc;

use super::{bench, yosys_json};
use crate::diagnostic::{Diagnostic, Result};
use crate::netlist::Netlist;
use crate::source::Source;

/// The netlist, with the warnings of its reader and of the rule check.
pub(crate) fn read(path: &Path) -> Result<(Netlist, Vec<Diagnostic>)> {
    parse(&Source::read(path)?)
}

pub(crate) fn parse(source: &Arc<Source>) -> Result<(Netlist, Vec<Diagnostic>)> {
    let path = &source.path;
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if ["v", "sv", "vg", "vhd", "vhdl", "blif"].iter().any(|&known| extension == known) {
        let message = format!("`{}` is neither a `.bench` file nor Yosys JSON", path.display());
        let cure = format!("convert it with {}", yosys_json::RECIPE);
        return Err(Diagnostic::error("netlist_format", message).help(cure).into());
    }
    let (netlist, warning) = if extension == "json" || source.text.trim_start().starts_with('{') {
        yosys_json::read(source)?
    } else {
        (bench::read(source)?, None)
    };
    let warnings = warning.into_iter().chain(netlist.check_rules()).collect();
    Ok((netlist, warnings))
}
