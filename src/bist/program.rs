//! What a self-test's source does, session after session, and how long that takes.
//!
//! One cycle loads the first seed, and a last one compares. A round unloads the response of the one before
//! it, so a session that must end empty-handed has one more round, which only shifts: its flush.

use serde::{Deserialize, Serialize};

use super::generator::{Generator, Shifter};
use super::hookup::Hookup;
use super::terms::Term;
use crate::gf2::linear::Bits;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Program {
    pub generator: Generator,
    /// An output for each channel. With weights, two more rows of as many follow.
    pub shifter: Shifter,
    /// At least one. Their polynomials start at the first, and rise by one at most.
    pub sessions: Vec<Session>,
    /// For each channel, if there are any: it is inverted once for each term that holds.
    pub flips: Vec<Vec<Term>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Session {
    /// The generator's state at its start. A stored session does not load it, but goes on.
    pub seed: Bits,
    pub polynomial: usize,
    /// Zero only in a first session that clears the chains.
    pub patterns: u64,
    /// One for each slot.
    pub weights: Option<Vec<Weight>>,
    pub stored: Option<Stored>,
    /// The chains that are clocked, if not always all. The others hold the zeros of a flush.
    pub chains: Option<Bits>,
    /// The rounds for which one of these holds are applied, if not all.
    pub wanted: Option<Vec<Term>>,
    /// The cycles that each shift waits, or each round if there are no chains.
    pub slowdown: u32,
}

/// The AND of `terms` bits, from one to three, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Weight {
    pub terms: u8,
    pub is_inverted: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stored {
    /// The first so many come from memory, and the rest from the generator.
    pub channels: usize,
    /// A bit for each slot.
    pub patterns: Vec<Vec<bool>>,
}

impl Session {
    pub(super) fn random(seed: Bits, patterns: u64) -> Self {
        Self { seed, patterns, ..Self::default() }
    }

    pub(super) fn stored(stored: Stored) -> Self {
        Self { patterns: stored.patterns.len() as u64, stored: Some(stored), ..Self::default() }
    }

    /// Says of 64 rounds from `first` on whether each is applied.
    pub(super) fn applied(&self, first: u64) -> u64 {
        let valid = u64::MAX.unbounded_shr(64_u64.saturating_sub(self.patterns - first) as u32);
        let any = |terms: &Vec<Term>| terms.iter().fold(0, |any, it| any | it.holds(&[], first, 0));
        valid & self.wanted.as_ref().map_or(valid, any)
    }

    pub(super) fn applied_patterns(&self) -> u64 {
        (0..self.patterns)
            .step_by(64)
            .map(|first| u64::from(self.applied(first).count_ones()))
            .sum()
    }

    pub(super) fn is_clocked(&self, chain: usize) -> bool {
        self.chains.is_none_or(|chains| chains.has(chain))
    }

    /// The chains rest for a cycle before a launch, so that the last shift launches nothing.
    pub(super) fn round_cycles(&self, hookup: &Hookup) -> u64 {
        let rest = hookup.shifts > 0 && !hookup.launch.is_empty();
        (hookup.period() + usize::from(rest)) as u64
            + hookup.shifts.max(1) as u64 * u64::from(self.slowdown)
    }
}

impl Program {
    pub fn has_masks(&self) -> bool {
        self.sessions.iter().any(|session| session.chains.is_some())
    }

    pub fn has_weights(&self) -> bool {
        self.sessions.iter().any(|session| session.weights.is_some())
    }

    pub fn suppresses(&self) -> bool {
        self.sessions.iter().any(|session| session.wanted.is_some())
    }

    pub fn flushes(&self, hookup: &Hookup, session: usize) -> bool {
        let is_last = session + 1 == self.sessions.len();
        hookup.shifts > 0 && (is_last || self.sessions[session].chains.is_some())
    }

    /// The cycle in which each session starts, and then that of the verdict.
    pub(super) fn starts(&self, hookup: &Hookup) -> Vec<u64> {
        let mut starts = vec![1];
        for (index, session) in self.sessions.iter().enumerate() {
            let flush = if self.flushes(hookup, index) { hookup.shifts as u64 } else { 0 };
            let cycles = session.patterns * session.round_cycles(hookup)
                + flush * (1 + u64::from(session.slowdown));
            starts.push(starts[index] + cycles);
        }
        starts
    }

    /// Leaves out the polynomials that no session uses.
    pub(super) fn tidy(&mut self) {
        let Generator::Lfsr(feedbacks) = &mut self.generator else { return };
        let mut used: Vec<usize> = Vec::new();
        for session in &mut self.sessions {
            if used.is_empty() || session.stored.is_none() && !used.contains(&session.polynomial) {
                used.push(session.polynomial);
            }
            session.polynomial = used.len() - 1;
        }
        *feedbacks = used.iter().map(|&index| feedbacks[index].clone()).collect();
    }
}
