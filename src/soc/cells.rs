//! The few cells that touch a clock, and the library cells that a user puts in their place.

use std::collections::BTreeMap;

use super::RtlSources;
use crate::verilog::{Ident, Net};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CellKind {
    /// Passes a high pulse of `clk` if `enable` was high when it rose.
    ClockGate,
    /// `clk_out` is `clk1` while `select` is high, else `clk0`.
    ClockMux,
    /// Transparent while `clk` is low.
    LockupLatch,
    /// Two flip-flops in a row, on the rising edge.
    Synchronizer,
}

impl CellKind {
    /// Its key under `cells`, and the end of its module's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::ClockGate => "clock_gate",
            Self::ClockMux => "clock_mux",
            Self::LockupLatch => "lockup_latch",
            Self::Synchronizer => "synchronizer",
        }
    }

    /// Its ports, with the one output last.
    pub fn ports(self) -> &'static [&'static str] {
        match self {
            Self::ClockGate => &["clk", "enable", "clk_out"],
            Self::ClockMux => &["clk0", "clk1", "select", "clk_out"],
            Self::LockupLatch | Self::Synchronizer => &["clk", "d", "q"],
        }
    }
}

pub(crate) type LibraryCells = BTreeMap<CellKind, LibraryCell>;

#[derive(Clone, Debug)]
pub(crate) struct LibraryCell {
    pub module: Ident,
    /// The library's name for each of [`CellKind::ports`], in that order.
    pub ports: Vec<Ident>,
    /// Further inputs of the library cell, and their levels.
    pub ties: Vec<(Ident, bool)>,
    /// Further outputs that its model shows.
    pub spares: Vec<Net>,
    /// Its simulation model. May have no files.
    pub sources: RtlSources,
}
