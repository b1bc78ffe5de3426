//! The cells of a scanned core. Each is a module of its own, for the user to replace.

use askama::Template;

use crate::hw::Module;
use crate::netlist::Register;
use crate::soc::CellKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cell {
    ScanFlipFlop(Shape),
    /// One of the core's own.
    Latch(Shape),
    /// Whether it follows a rising-edge flip-flop, and so is transparent while the clock is low.
    LockupLatch(bool),
    ClockMux,
    ClockGate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    /// On the rising edge, or while the clock is high.
    is_positive: bool,
    has_reset: bool,
    has_set: bool,
}

impl Shape {
    pub fn of(Register { clock, reset, set, .. }: &Register) -> Self {
        Self { is_positive: clock.active, has_reset: reset.is_some(), has_set: set.is_some() }
    }

    fn suffix(self, negative: &str) -> String {
        let parts =
            [(!self.is_positive, negative), (self.has_reset, "_reset"), (self.has_set, "_set")];
        parts.into_iter().filter(|(has, _)| *has).map(|(_, part)| part).collect()
    }
}

#[derive(Template)]
#[template(path = "scan_flip_flop.v")]
struct ScanFlipFlop<'a> {
    name: &'a str,
    shape: Shape,
}

#[derive(Template)]
#[template(path = "scan_latch.v")]
struct Latch<'a> {
    name: &'a str,
    shape: Shape,
    is_lockup: bool,
}

#[derive(Template)]
#[template(path = "scan_clock_mux.v")]
struct ClockMux<'a> {
    name: &'a str,
}

#[derive(Template)]
#[template(path = "clock_gate.v")]
struct ClockGate<'a> {
    name: &'a str,
}

impl Cell {
    /// What a spec calls it, if it can map it to a library cell. Their ports have the same names.
    pub fn kind(self) -> Option<CellKind> {
        match self {
            Self::ScanFlipFlop(Shape { is_positive, has_reset, has_set }) => {
                Some(CellKind::ScanFlipFlop { is_falling: !is_positive, has_reset, has_set })
            }
            Self::LockupLatch(true) => Some(CellKind::LockupLatch),
            Self::ClockMux => Some(CellKind::ClockMux),
            Self::ClockGate => Some(CellKind::ClockGate),
            Self::Latch(_) | Self::LockupLatch(false) => None,
        }
    }

    pub fn name(self, core: &str) -> String {
        match self {
            Self::ScanFlipFlop(shape) => format!("{core}_flip_flop{}", shape.suffix("_falling")),
            Self::Latch(shape) => format!("{core}_latch{}", shape.suffix("_low")),
            Self::LockupLatch(true) => format!("{core}_lockup_latch"),
            Self::LockupLatch(false) => format!("{core}_lockup_latch_high"),
            Self::ClockMux => format!("{core}_clock_mux"),
            Self::ClockGate => format!("{core}_clock_gate"),
        }
    }

    pub fn module(self, core: &str) -> Module {
        let name = &self.name(core);
        match self {
            Self::ScanFlipFlop(shape) => Module::render(name, &ScanFlipFlop { name, shape }),
            Self::Latch(shape) => Module::render(name, &Latch { name, shape, is_lockup: false }),
            Self::LockupLatch(after_rising) => {
                let shape = Shape { is_positive: !after_rising, has_reset: false, has_set: false };
                Module::render(name, &Latch { name, shape, is_lockup: true })
            }
            Self::ClockMux => Module::render(name, &ClockMux { name }),
            Self::ClockGate => Module::render(name, &ClockGate { name }),
        }
    }
}
