//! A core that is known gate by gate, and the patterns of a test that are known bit by bit.

use std::path::PathBuf;
use std::sync::Arc;

use index_vec::IndexVec;

use super::{Core, Edge, PortId};
use crate::bist;
pub(crate) use crate::fault::Coverage;
use crate::netlist::{FlipFlopId, Netlist};
use crate::verilog::Ident;

/// The core's first ports are the netlist's, in their order; then come its scan ports, if it has a
/// flip-flop, and those of its self-test. It has no bidirectional port, no unwrapped one but for a
/// broadcast, and its module is generated.
#[derive(Debug)]
pub(crate) struct Gates {
    /// Prepared for scan.
    pub netlist: Netlist,
    /// The flip-flops of the core's chains, end to end.
    pub order: Vec<FlipFlopId>,
    /// The parts of `order` that have one clock and edge. No chain of the hardware spans two.
    pub stretches: Vec<Stretch>,
    /// The files that it was made from.
    pub inputs: Vec<PathBuf>,
    /// Of the text of its netlist.
    pub digest: String,
    pub self_test: Option<LogicBist>,
}

/// The self-test that is generated into a core.
#[derive(Debug)]
pub(crate) struct LogicBist {
    pub design: Arc<bist::Design>,
    /// Which of the design's members the core is. The first holds the source.
    pub member: usize,
}

impl Core {
    /// The figures of its generated self-test.
    pub fn logic_bist(&self) -> Option<&bist::Summary> {
        let own = self.gates.as_ref()?.self_test.as_ref()?;
        Some(&own.design.results[own.member].summary)
    }
}

impl Gates {
    /// What follows `<name>_<core>` in the names of a scanned core and, with more, of its cells.
    pub const SUFFIX: &str = "_scanned";

    pub fn module(soc: &str, core: &str) -> Ident {
        Ident::own(format!("{soc}_{core}{}", Self::SUFFIX))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stretch {
    /// The flip-flops up to its end.
    pub end: u32,
    pub clock: PortId,
    pub edge: Edge,
}

/// As many patterns as its test has.
#[derive(Debug)]
pub(crate) struct PatternSet {
    pub patterns: Vec<Pattern>,
    /// For each pattern, high where a fault needs the bit. Empty if that is not known.
    pub cares: Vec<Pattern>,
    /// Whether a response may have an unknown bit.
    pub has_unknowns: bool,
    pub coverage: Option<Coverage>,
    pub imported: Option<Imported>,
}

/// Of patterns from another tool.
#[derive(Debug)]
pub(crate) struct Imported {
    pub file: PathBuf,
    /// One for each pattern.
    pub responses: Vec<Response>,
}

/// What a core must give for a pattern. `None` is masked.
#[derive(Debug)]
pub(crate) struct Response {
    /// As [`Pattern::state`], after the capture.
    pub state: Vec<Option<bool>>,
    /// As [`Pattern::inputs`], for the outputs before the capture.
    pub outputs: IndexVec<PortId, Vec<Option<bool>>>,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    /// The core's chains end to end, each from its scan input on.
    pub state: Vec<bool>,
    /// For each input with cells, from its right end. Empty for any other port.
    pub inputs: IndexVec<PortId, Vec<bool>>,
    /// Likewise for the second capture of a two-pattern test. Otherwise it has no bits.
    pub second: IndexVec<PortId, Vec<bool>>,
}
