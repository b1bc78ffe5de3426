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

    /// All that was decided and measured, for `plan --json`.
    pub fn report(&self) -> serde_json::Value {
        serde_json::Value::Null
    }

    /// A wire of the block's module that a unit drives. The test observes its bit 0.
    pub fn unit_output(&self) -> crate::verilog::Net {
        crate::verilog::Net::scalar("")
    }
}
