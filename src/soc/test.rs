//! One test of a core: where its stimuli come from, how long it is, and how it can fail.

use std::sync::Arc;

use super::{Imported, Launch, PatternSet, PortBit};
use crate::gf2::Feedback;
use crate::units::{Cycles, Power};

#[derive(Clone, Debug)]
pub(crate) struct Test {
    pub name: String,
    /// At the tester's rate. It scales with the rate of the test's bus.
    pub power: Power,
    pub kind: TestKind,
    /// A [`TestKind::Scan`] at the tester's rate that captures twice. Its core has no chain on the falling
    /// edge, no input with an update stage, and no bare bit.
    pub is_two_pattern: bool,
    /// Of a [`TestKind::Scan`] that uses the chains. Without them, its patterns are random.
    pub given: Option<Arc<PatternSet>>,
    /// Counts of its units, and the chance that the test has failed after so many: both rising, from
    /// none to all, and straight in between. Empty if it is not known to fail before the schedule ends.
    pub failures: Vec<(u64, f64)>,
    /// Of a self-test: an output that is high from the cycle after it has found a fault.
    pub early_failure: Option<PortBit>,
    /// Of a self-test whose signature can be read.
    pub signature: Option<SignaturePort>,
    /// False in a spec. Once a plan has made a test of each piece of a split one, true of all but the last.
    pub is_paused: bool,
}

impl Test {
    /// A test with random patterns, if any, that is not known to fail.
    pub fn new(name: String, power: Power, kind: TestKind) -> Self {
        Self {
            name,
            power,
            kind,
            is_two_pattern: false,
            given: None,
            failures: Vec::new(),
            early_failure: None,
            signature: None,
            is_paused: false,
        }
    }

    pub fn imported(&self) -> Option<&Imported> {
        self.given.as_ref()?.imported.as_ref()
    }
}

/// Bits with the role [`SelfTest`](super::Role::SelfTest). A clock with `shift` high and the test's
/// `start` low moves the signature by one, towards `output`.
#[derive(Clone, Debug)]
pub(crate) struct SignaturePort {
    pub shift: PortBit,
    pub input: PortBit,
    pub output: PortBit,
    /// That of a good core, from the bit that `output` shows.
    pub expected: Vec<bool>,
}

/// Pattern and cycle counts are at least one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TestKind {
    /// Patterns from the tester, over the TAM. Without `uses_chains`, only the boundary is shifted.
    Scan { patterns: u64, uses_chains: bool },
    /// Patterns from the tester, with each domain shifting at its own rate. It runs on a bus of the
    /// tester's rate, and draws its own power and the domains'.
    MultiFrequency { patterns: u64, launch: Launch },
    /// A mega-core's whole test: this many cycles of its inner TAM.
    Mega { cycles: Cycles },
    /// Patterns from the wrapper's LFSR, with responses into its MISR. Takes no wires.
    Random { patterns: u64 },
    /// The core's own BIST. It is clocked `cycles` times with `start` high, and `pass` is sampled at
    /// the last of those edges. Takes no wires.
    SelfTest { cycles: Cycles, start: Option<PortBit>, pass: Option<PortBit> },
}

impl TestKind {
    /// The patterns of a test that shifts the wrapper's chains.
    pub fn patterns(self) -> Option<u64> {
        match self {
            Self::Scan { patterns, .. }
            | Self::MultiFrequency { patterns, .. }
            | Self::Random { patterns } => Some(patterns),
            Self::Mega { .. } | Self::SelfTest { .. } => None,
        }
    }

    /// Its patterns, or the cycles of a self-test. A mega-core's test is one.
    pub fn units(self) -> u64 {
        match self {
            Self::SelfTest { cycles, .. } => cycles.0,
            _ => self.patterns().unwrap_or(1),
        }
    }

    /// Whether the wrapper keeps all its state while the test is not selected.
    pub fn can_pause(self) -> bool {
        matches!(self, Self::Scan { .. } | Self::SelfTest { .. })
    }

    pub fn uses_tam(self) -> bool {
        matches!(self, Self::Scan { .. } | Self::MultiFrequency { .. } | Self::Mega { .. })
    }

    pub fn is_self_test(self) -> bool {
        matches!(self, Self::SelfTest { .. })
    }
}

/// An LFSR and a MISR in the wrapper.
#[derive(Clone, Debug)]
pub(crate) struct Bist {
    /// The wrapper chains that they feed and observe: at least one, and no more than the MISR's width.
    pub chains: u32,
    pub lfsr: Feedback,
    /// As wide as the LFSR, bit 0 first, and not all zero.
    pub seed: Vec<bool>,
    pub misr: Feedback,
}

impl Bist {
    /// The bit that skips captures, the LFSR and the MISR.
    pub fn register_length(&self) -> u32 {
        1 + self.lfsr.width() + self.misr.width()
    }
}
