//! Finds a test for each target that has one, with no regard for how many patterns that takes.
//!
//! Random patterns come first. The targets that they miss are searched for 64 at a time, and each
//! such group of patterns is simulated to spare the search for others.

use std::sync::Mutex;

use itertools::Itertools;
use rayon::prelude::*;

use super::guide::Guide;
use super::sat::{self, Verdict};
use super::search::{Outcome, Search};
use crate::fault::circuit::{Circuit, Target};
use crate::fault::simulate::{Kernel, simulate};
use crate::fault::{Patterns, RandomPatterns, Vector};

const RANDOM_GROUPS: usize = 32;
/// A target that so many random patterns detect is as easy as any.
const EASY: u32 = 64;
const SEARCH_CONFLICTS: u32 = 100;
const SAT_CONFLICTS: u32 = 30_000;

/// The better is the less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Class {
    /// With how many of the random patterns detect it, and one of the [`Examples`] that does.
    Testable {
        times: u32,
        example: u64,
    },
    Undecided,
    Redundant,
}

/// Groups of 64 patterns, with a word for each bit.
pub(super) struct Examples(Vec<Vec<u64>>);

impl Examples {
    pub fn pattern(&self, example: u64) -> Vec<bool> {
        lane(&self.0[example as usize / 64], example as usize % 64)
    }
}

fn lane(group: &[u64], place: usize) -> Vec<bool> {
    group.iter().map(|word| word >> place & 1 == 1).collect()
}

pub(super) fn classify(
    circuit: &Circuit,
    guide: &Guide,
    targets: &[Target],
    seed: u64,
    effort: u32,
) -> (Vec<Class>, Examples) {
    let random = RandomPatterns { seed, count: 64 * RANDOM_GROUPS as u64 };
    let random_group = |group: usize| {
        let mut words = vec![0; circuit.width];
        random.group(group as u64, &mut words);
        words
    };
    let mut groups = (0..RANDOM_GROUPS).map(random_group).collect_vec();
    let detections = simulate(circuit, targets, &random, EASY, Vector::fastest());
    let mut classes = (detections.iter())
        .map(|it| {
            it.first
                .map_or(Class::Undecided, |example| Class::Testable { times: it.times, example })
        })
        .collect_vec();

    let mut live =
        classes.iter().positions(|&it| it == Class::Undecided).map(|it| it as u32).collect_vec();
    let mut is_tried = vec![false; targets.len()];
    let mut kernel = Kernel::<u64>::new(circuit);
    let idle = Mutex::new(Vec::new());
    let idle = || idle.lock().expect("no search has panicked");
    loop {
        // Neighbours would have much the same test.
        let untried = live.iter().map(|&it| it as usize).filter(|&it| !is_tried[it]).collect_vec();
        let batch =
            untried.iter().copied().step_by(untried.len().div_ceil(64).max(1)).collect_vec();
        if batch.is_empty() {
            return (classes, Examples(groups));
        }
        let start = random_group(groups.len());
        let results: Vec<_> = (batch.par_iter().enumerate())
            .map(|(place, &target)| {
                let search = idle().pop();
                let mut search = search.unwrap_or_else(|| Search::new(circuit, guide));
                let result =
                    find_test(circuit, &mut search, &targets[target], lane(&start, place), effort);
                idle().push(search);
                result
            })
            .collect();
        let mut tests = Vec::new();
        for (target, result) in batch.into_iter().zip(results) {
            is_tried[target] = true;
            match result {
                Ok(test) => tests.push(test),
                Err(class) => classes[target] = class,
            }
        }
        if !tests.is_empty() {
            let first = 64 * groups.len() as u64;
            tests.group(0, kernel.patterns());
            groups.push(kernel.patterns().to_vec());
            kernel.evaluate();
            kernel.detect(targets, &live, !0, |target, detecting| {
                let example = first + u64::from(detecting.trailing_zeros());
                classes[target] = Class::Testable { times: 0, example };
            });
        }
        live.retain(|&target| classes[target as usize] == Class::Undecided);
    }
}

/// Changes `bits` into a test for `target`, by all means.
fn find_test(
    circuit: &Circuit,
    search: &mut Search,
    target: &Target,
    mut bits: Vec<bool>,
    effort: u32,
) -> Result<Vec<bool>, Class> {
    search.start(&bits);
    match search.find(target, SEARCH_CONFLICTS) {
        Outcome::Found => Ok(search.pattern.bits().to_vec()),
        Outcome::Impossible => Err(Class::Redundant),
        Outcome::GaveUp => match sat::solve(circuit, target, SAT_CONFLICTS * effort) {
            Verdict::Test(literals) => {
                literals.iter().for_each(|it| bits[it.node() - 1] = !it.is_inverted());
                Ok(bits)
            }
            Verdict::Redundant => Err(Class::Redundant),
            Verdict::GaveUp => Err(Class::Undecided),
        },
    }
}
