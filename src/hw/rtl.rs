//! All the Verilog of a design.

use super::{Banner, Module};
use crate::plan::Plan;
use crate::soc::{CoreId, InstanceId, Soc};

/// How much of a design to generate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    Chip,
    /// The wrappers of one core and the blocks that they use.
    Core(CoreId),
}

#[derive(Clone, Debug)]
pub(crate) struct Rtl {
    pub banner: Banner,
    /// `None` when only a core's wrappers were asked for.
    pub top: Option<String>,
    /// The hardware for the chip.
    pub hardware: Vec<Module>,
    /// In place of the cores that are described by counts.
    pub stand_ins: Vec<Module>,
    pub wrappers: Vec<WrapperSummary>,
}

/// What a user must know to drive the wrapper of one instance.
#[derive(Clone, Debug)]
pub(crate) struct WrapperSummary {
    pub instance: InstanceId,
    pub module: String,
    pub wir_width: u32,
    pub instructions: Vec<(&'static str, u8)>,
    /// The bits between `wsi` and `wso` under WS_EXTEST.
    pub wbr_length: u32,
    /// The width of `wpi` and `wpo`.
    pub parallel_width: u32,
}

impl Rtl {
    pub fn new(soc: &Soc, _plan: &Plan, _scope: Scope) -> Self {
        let banner = Banner { command: soc.name.clone(), timescale: None };
        Self {
            banner,
            top: None,
            hardware: Vec::new(),
            stand_ins: Vec::new(),
            wrappers: Vec::new(),
        }
    }
}
