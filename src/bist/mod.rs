//! Logic self-test: which patterns it applies, and the signatures that they give.
//!
//! A scheme is a choice of parts. The [`hookup`] says how bits reach the cores, and the [`program`] what
//! the source gives. Pseudorandom sessions come first. Weights, stored patterns, seeds or flips add to
//! them; then chains are gated, useless patterns suppressed and shifts slowed, as far as was asked.

mod cluster;
pub(crate) mod compactor;
mod cover;
mod estimates;
mod finish;
mod flipping;
mod gating;
pub(crate) mod generator;
pub(crate) mod hookup;
mod hybrid;
mod options;
mod power;
pub(crate) mod program;
mod reseeding;
mod select;
pub(crate) mod signals;
mod source;
mod summary;
pub(crate) mod terms;
#[cfg(test)]
mod tests;
mod toggles;
mod weights;

use serde::{Deserialize, Serialize};

use self::hookup::Hookup;
pub(crate) use self::options::{Options, Scheme};
use self::program::Program;
pub(crate) use self::summary::Summary;
use crate::cache;
use crate::diagnostic::Diagnostic;
use crate::gf2::Feedback;
use crate::gf2::linear::Bits;
use crate::netlist::Netlist;
use crate::units::Power;

/// One source, and the cores that it tests.
pub(crate) struct Task<'a> {
    /// Prepared for scan. Only a broadcast has several.
    pub netlists: Vec<&'a Netlist>,
    /// Of all that the netlists were made from.
    pub digest: String,
    /// They have been checked.
    pub options: Options,
    /// With all chains clocked, at the least divider.
    pub power: Power,
    /// The width of the bus over which patterns top the test up, if any do. It then has no ROM.
    pub bus_width: Option<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Design {
    pub hookup: Hookup,
    pub program: Program,
    pub misr: Feedback,
    /// The session and the round at whose capture each earlier signature is compared.
    pub checks: Vec<(usize, u64)>,
    /// The clocks from the start to the one that samples the verdict.
    pub cycles: u64,
    /// The most of any session, in millionths.
    power: u64,
    /// The patterns before any was dropped or suppressed.
    ungated_patterns: u64,
    /// One for each member.
    pub results: Vec<Outcome>,
}

/// What the test does for one core.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// At each check, and then at the end.
    pub signatures: Vec<Bits>,
    /// For each signature, the cycles until it is known to be wrong, and the faults that it shows.
    pub verdicts: Vec<(u64, u64)>,
    /// For each fault, the first of the self-test's patterns that detects it.
    pub firsts: Vec<Option<u64>>,
    pub top_up: Option<TopUpSet>,
    pub summary: Summary,
}

/// Patterns for the bus.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TopUpSet {
    /// A bit for each flip-flop, and then for each data input.
    pub patterns: Vec<Vec<bool>>,
    /// A bit for each flip-flop, and then for each output.
    pub responses: Vec<Vec<bool>>,
    /// The further faults that the patterns up to each detect.
    pub detected: Vec<u64>,
    /// What each takes on the bus.
    pub cycles: u64,
}

/// A design for each task, from the cache if it is there. Several tasks are hybrid tests that share a bus,
/// and then end soonest within `stored_pattern_limit`. An error comes with the task that it is about.
pub(crate) fn design(
    tasks: &[Task],
    stored_pattern_limit: Option<u64>,
) -> Result<Vec<Design>, (usize, Diagnostic)> {
    let describe =
        |it: &Task| format!("{} {:?} {} {:?}", it.digest, it.options, it.power, it.bus_width);
    let key: Vec<String> =
        tasks.iter().map(describe).chain([format!("{stored_pattern_limit:?}")]).collect();
    let mut made = None;
    let text = cache::Entry::new("bist", key.iter().map(String::as_str)).or_make(|| {
        let designs = made.insert(select::designs(tasks, stored_pattern_limit)?);
        Ok(serde_json::to_string(designs).expect("it is plain data"))
    })?;
    let kept = made.or_else(|| serde_json::from_str(&text).ok());
    let mut designs = kept.map_or_else(|| select::designs(tasks, stored_pattern_limit), Ok)?;
    for outcome in designs.iter_mut().flat_map(|design| &mut design.results) {
        outcome.summary.mend();
    }
    Ok(designs)
}

/// The cycles of hybrid tests that run side by side, but take turns on the bus.
pub(crate) fn shared_cycles(designs: &[Design]) -> u64 {
    hybrid::shared_time(designs.iter().map(|design| {
        let sets = design.results.iter().flat_map(|it| &it.top_up);
        let stored_cycles = sets.map(|set| set.cycles * set.patterns.len() as u64).sum();
        hybrid::Price { cycles: design.cycles + stored_cycles, stored_cycles, ..Default::default() }
    }))
}

impl Design {
    pub fn power(&self) -> Power {
        Power::from_millionths(self.power.into())
    }

    /// Whether each chain has a clock gate.
    pub fn gates_clocks(&self) -> bool {
        let is_slow = self.program.sessions.iter().any(|session| session.slowdown > 0);
        self.hookup.chains > 0
            && (self.quiets_inputs() || is_slow || !self.hookup.launch.is_empty())
    }

    /// Whether the direct inputs stay low, but for the launch and capture of a pattern that is applied.
    pub fn quiets_inputs(&self) -> bool {
        self.program.has_masks() || self.program.suppresses()
    }
}
