//! Weighted patterns: leans each slot towards what the cubes of the faults that are left want of it.

use itertools::Itertools;

use super::program::{Session, Weight};
use super::source::Source;
use crate::fault::{Cube, TopUp, WiredTest};
use crate::random::Random;

/// The sets that compete for each session.
const CANDIDATES: usize = 6;
/// The most cubes that a set is made from.
const SAMPLE: usize = 1500;

/// A session like each of `drafts` but with weights, for as long as those detect more of `left`.
pub(super) fn sessions(
    source: &Source,
    test: &WiredTest,
    top_up: &TopUp,
    left: &mut Vec<usize>,
    drafts: Vec<Session>,
    random: &mut Random,
) -> Vec<Session> {
    let (mut finder, mut sessions) = (top_up.cubes(), Vec::new());
    let mut cubes = foldhash::HashMap::<usize, Cube>::default();
    for draft in drafts {
        let sample = left.iter().copied().step_by(left.len().div_ceil(SAMPLE).max(1)).collect_vec();
        for &fault in &sample {
            cubes.entry(fault).or_insert_with(|| finder.small(fault));
        }
        let mut sample = sample.iter().map(|fault| &cubes[fault]).collect_vec();
        let candidates = (0..CANDIDATES).map(|candidate| {
            (1..sample.len()).for_each(|place| sample.swap(place, random.below(place + 1)));
            let tolerance = [usize::MAX, 0, 1, 2, 4, 8][candidate];
            let weights = Some(weigh(&sample, source.hookup.slots.len(), tolerance));
            let session = Session { weights, ..draft.clone() };
            (test.missed(left, &source.patterns(&session)), session)
        });
        let best = candidates.min_by_key(|(missed, _)| missed.len());
        let Some((missed, session)) = best.filter(|(it, _)| it.len() < left.len()) else { break };
        *left = missed;
        sessions.push(session);
    }
    sessions
}

/// Follows the cubes that go against the earlier ones in no more than `tolerance` slots.
fn weigh(cubes: &[&Cube], slots: usize, tolerance: usize) -> Vec<Weight> {
    let mut votes = vec![[0_u32; 2]; slots];
    for cube in cubes {
        let is_against = |&&(slot, level): &&(usize, bool)| {
            votes[slot][usize::from(!level)] > votes[slot][usize::from(level)]
        };
        if cube.iter().filter(is_against).count() <= tolerance {
            cube.iter().for_each(|&(slot, level)| votes[slot][usize::from(level)] += 1);
        }
    }
    let weight = |[low, high]: [u32; 2]| {
        let (fewer, all) = (low.min(high), low + high);
        let terms = 1 + u8::from(8 * fewer < 3 * all) + u8::from(16 * fewer < 3 * all);
        Weight { terms, is_inverted: terms > 1 && high > low }
    };
    votes.into_iter().map(weight).collect()
}
