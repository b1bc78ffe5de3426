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
    /// Takes `scan_in` while `scan_enable` is high, else `d`. `rst_n` and `set_n` are asynchronous.
    ScanFlipFlop { is_falling: bool, has_reset: bool, has_set: bool },
}

impl CellKind {
    /// Its key under `cells`, and the end of its module's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::ClockGate => "clock_gate",
            Self::ClockMux => "clock_mux",
            Self::LockupLatch => "lockup_latch",
            Self::Synchronizer => "synchronizer",
            Self::ScanFlipFlop { is_falling, has_reset, has_set } => {
                let [rising, falling] = match (has_reset, has_set) {
                    (false, false) => ["scan_flip_flop", "scan_flip_flop_falling"],
                    (true, false) => ["scan_flip_flop_reset", "scan_flip_flop_falling_reset"],
                    (false, true) => ["scan_flip_flop_set", "scan_flip_flop_falling_set"],
                    (true, true) => {
                        ["scan_flip_flop_reset_set", "scan_flip_flop_falling_reset_set"]
                    }
                };
                if is_falling { falling } else { rising }
            }
        }
    }

    /// Its ports, with the one output last.
    pub fn ports(self) -> &'static [&'static str] {
        match self {
            Self::ClockGate => &["clk", "enable", "clk_out"],
            Self::ClockMux => &["clk0", "clk1", "select", "clk_out"],
            Self::LockupLatch | Self::Synchronizer => &["clk", "d", "q"],
            Self::ScanFlipFlop { has_reset, has_set, .. } => match (has_reset, has_set) {
                (false, false) => &["clk", "scan_enable", "scan_in", "d", "q"],
                (true, false) => &["clk", "rst_n", "scan_enable", "scan_in", "d", "q"],
                (false, true) => &["clk", "set_n", "scan_enable", "scan_in", "d", "q"],
                (true, true) => &["clk", "rst_n", "set_n", "scan_enable", "scan_in", "d", "q"],
            },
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
