//! Blocks that test themselves with their own registers.

use std::path::PathBuf;

use crate::hw::Module;
use crate::soc::Soc;

/// A core whose Verilog is generated.
#[derive(Debug)]
pub(crate) struct Block {
    /// The files that it was made from.
    pub inputs: Vec<PathBuf>,
}

impl Block {
    /// What follows `<name>_<core>` in the name of its module and, with more, of its parts.
    pub const SUFFIX: &str = "_self_testing";

    pub fn modules(&self, _soc: &Soc) -> Vec<Module> {
        Vec::new()
    }

    /// One line for `plan` and the report.
    pub fn summary(&self) -> String {
        String::new()
    }
}
