//! Test generation: each fault is classified, the testable ones are packed into few patterns, and
//! those are relaxed to cubes, filled and simulated again.

mod classify;
mod compact;
mod cubes;
mod facts;
mod guide;
mod marks;
mod pattern;
mod sat;
mod search;
#[cfg(test)]
mod tests;
mod top_up;

use itertools::Itertools;

pub(crate) use top_up::{Cube, Cubes, TopUp};

use super::{ScanTest, Vector, list};
use crate::random::Random;
use classify::Class;
use compact::Packer;
use guide::Guide;

/// What goes into the bits that no fault needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Fill {
    /// Random bits, which also catch defects that were not aimed at
    #[default]
    Random,
    /// The neighbour's bit in the chain, for few toggles while shifting
    #[value(name = "low_power", alias = "low-power")]
    LowPower,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// With the first pattern that does.
    Detected(u64),
    /// Proved to change no output and no flip-flop.
    Redundant,
    /// Proved to have no test, but perhaps only because of an unknown, a held input or a reader that
    /// is not scanned.
    Blocked,
    Aborted,
}

#[derive(Clone, Debug)]
pub(crate) struct TestSet {
    /// In the order of the test's layout. Any fill of them detects every fault that had a test.
    pub cubes: Vec<Vec<Option<bool>>>,
    pub patterns: Vec<Vec<bool>>,
    /// One for each fault. What is detected was found by simulating `patterns`.
    pub statuses: Vec<Status>,
}

impl ScanTest<'_> {
    pub fn generate(&self, fill: Fill, seed: u64) -> TestSet {
        self.generate_with_effort(fill, seed, 1)
    }

    /// `effort`, from 1 up, multiplies the limits of compaction and of the SAT solver.
    pub fn generate_with_effort(&self, fill: Fill, seed: u64, effort: u32) -> TestSet {
        let circuit = &self.circuit;
        let guide = Guide::new(circuit);
        let (classes, examples) = classify::classify(circuit, &guide, &self.targets, seed, effort);
        // One target is enough for each fault.
        let mut best = vec![(Class::Redundant, usize::MAX); self.faults.len()];
        for (index, (target, &class)) in self.targets.iter().zip(&classes).enumerate() {
            let best = &mut best[target.fault as usize];
            *best = (class, index).min(*best);
        }
        let chosen = best.iter().filter_map(|&(class, index)| match class {
            Class::Testable { times, example } => Some((index, times, example)),
            Class::Undecided | Class::Redundant => None,
        });
        let chosen = chosen.sorted_unstable().collect_vec();
        let targets = chosen.iter().map(|&(index, ..)| self.targets[index]).collect_vec();
        let mut random = Random::new(seed);
        let mut order = (0..targets.len() as u32).collect_vec();
        order.sort_by_cached_key(|&target| (chosen[target as usize].1, random.word()));

        let example = |target: u32| examples.pattern(chosen[target as usize].2);
        let packed = Packer::new(circuit, &guide, &targets, seed).pack(&order, example, effort);
        let cubes = cubes::relax(circuit, &guide, &targets, &packed);
        let patterns = fill.apply(self, &cubes, seed);

        let firsts = self.simulate(&patterns, Vector::fastest());
        let hindered = list::hindered(self);
        let status = |(first, (class, _), is_hindered)| match (first, class) {
            (Some(pattern), _) => Status::Detected(pattern),
            (None, Class::Redundant) if is_hindered => Status::Blocked,
            (None, Class::Redundant) => Status::Redundant,
            (None, Class::Testable { .. } | Class::Undecided) => Status::Aborted,
        };
        let statuses = itertools::izip!(firsts, best, hindered).map(status).collect();
        TestSet { cubes, patterns, statuses }
    }
}
