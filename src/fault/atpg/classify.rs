//! Finds out which faults have a test, and how hard each is to detect.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::guide::Guide;
use super::sat::{self, Verdict};
use super::search::{Outcome, Search};
use crate::fault::circuit::{Circuit, Literal, Target};
use crate::fault::simulate::simulate;
use crate::fault::{RandomPatterns, Vector};
use crate::random::Random;

const RANDOM_PATTERNS: u64 = 2048;
/// A target that so many of those detect is as easy as any.
const EASY: u32 = 64;
const SEARCH_CONFLICTS: u32 = 500;
const SAT_CONFLICTS: u32 = 100_000;
/// The targets that share one search, whatever the number of threads.
const BATCH: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    /// The hardest is the least: few random patterns detect it, and its test settles many values.
    Testable(u32, Reverse<usize>),
    Undecided,
    Redundant,
}

pub(super) fn classify(
    circuit: &Circuit,
    guide: &Guide,
    targets: &[Target],
    seed: u64,
) -> Vec<Class> {
    let patterns = RandomPatterns { seed, count: RANDOM_PATTERNS };
    let detections = simulate(circuit, targets, &patterns, EASY, Vector::fastest());
    let mut classes: Vec<Class> =
        detections.iter().map(|it| Class::Testable(it.times, Reverse(0))).collect();
    let mut hard: Vec<(&mut Class, &Target)> = (classes.iter_mut().zip(targets))
        .filter(|(class, _)| matches!(class, Class::Testable(0, _)))
        .collect();
    let mut random = Random::new(seed);
    let start: Vec<bool> = (0..circuit.width).map(|_| random.bit()).collect();
    hard.par_chunks_mut(BATCH).for_each_init(
        || Search::new(circuit, guide),
        |search, batch| {
            search.pattern.load(&start);
            for (class, target) in batch {
                **class = match start_with(circuit, search, target) {
                    Outcome::Found => Class::Testable(0, Reverse(search.settled())),
                    Outcome::Impossible => Class::Redundant,
                    Outcome::GaveUp => Class::Undecided,
                };
            }
        },
    );
    classes
}

/// Has `search` take on `target` alone, by all means.
pub(super) fn start_with(circuit: &Circuit, search: &mut Search, target: &Target) -> Outcome {
    search.release();
    match search.add(target, SEARCH_CONFLICTS) {
        Outcome::GaveUp => match sat::solve(circuit, target, SAT_CONFLICTS) {
            Verdict::Test(bits) => adopt(search, &bits, target),
            Verdict::Redundant => Outcome::Impossible,
            Verdict::GaveUp => Outcome::GaveUp,
        },
        outcome => outcome,
    }
}

fn adopt(search: &mut Search, bits: &[Literal], target: &Target) -> Outcome {
    search.pattern.assign(bits);
    search.pattern.keep();
    assert!(search.keep(target), "the solver's test detects its fault");
    Outcome::Found
}
