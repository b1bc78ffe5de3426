//! Simulated annealing, as a knock-out among walkers.
//!
//! In each heat every walker cools down once. The better half then go on from their best schedules,
//! less hot and with twice the effort each. Each walker has its own random numbers, and effort is
//! counted rather than timed, so threads change nothing. Floating point is used only for the
//! operations that IEEE 754 makes the same everywhere.

use itertools::Itertools;
use rayon::prelude::*;

use super::Model;
use super::candidate::Candidate;
use super::decoder::Decoder;
use super::moves::{Freedom, Mover};
use crate::random::Random;

const MAX_WALKERS: u64 = 32;
/// The fewest walkers whose agreement ends the search.
const QUORUM: usize = 16;
const HEATS: u64 = 4;
/// The steps in which the temperature falls during a heat.
const ROUNDS: u64 = 16;
/// The first temperature, as a share of the makespan over the number of segments.
const HOTTEST: f64 = 0.1;
const COOLING_PER_ROUND: f64 = 0.82;
const COOLING_PER_HEAT: f64 = 0.7;

#[derive(Clone)]
pub(super) struct Found {
    pub candidate: Candidate,
    pub makespan: u64,
}

/// Sets out from `starts`, the best first, and stops at `bound` or after about `work`.
pub(super) fn anneal(model: &Model, starts: &[Found], bound: u64, work: u64) -> Found {
    let segments = model.segments.len().max(1) as u64;
    // A few long walks beat many that are too short to get anywhere.
    let count = (work / (1000 * segments * segments)).clamp(2, MAX_WALKERS);
    let freedom = &Freedom::of(model);
    let walker = |(seed, start): (u64, &Found)| Walker {
        model,
        freedom,
        decoder: Decoder::new(model),
        random: Random::new(seed),
        current: start.candidate.clone(),
        best: start.clone(),
    };
    let mut walkers = (0..count).zip(starts.iter().cycle()).map(walker).collect_vec();
    let (mut hottest, mut until) = (HOTTEST / segments as f64, 0);
    for _ in 0..HEATS {
        let mut share = hottest;
        for _ in 0..ROUNDS {
            let best = walkers.iter().map(|walker| walker.best.makespan).min().unwrap_or(0);
            if best <= bound {
                break;
            }
            until += work / HEATS / ROUNDS / walkers.len() as u64;
            // A little sooner than the best, since the bound itself is mostly out of reach.
            let deadline = best - (best - bound).div_ceil(5);
            let round = Round { bound, deadline, temperature: share * best as f64, until };
            walkers.par_iter_mut().for_each(|walker| walker.walk(&round));
            share *= COOLING_PER_ROUND;
        }
        walkers.sort_by_key(|walker| walker.best.makespan);
        walkers.truncate((walkers.len() / 2).max(2));
        // So many walkers would not end up equal if there were much left to find.
        if walkers.len() >= QUORUM && walkers.iter().map(|it| it.best.makespan).all_equal() {
            break;
        }
        walkers.iter_mut().for_each(|walker| walker.current.copy_from(&walker.best.candidate));
        hottest *= COOLING_PER_HEAT;
    }
    walkers.swap_remove(0).best
}

struct Round {
    bound: u64,
    deadline: u64,
    temperature: f64,
    /// The work that each walker has done when the round is over.
    until: u64,
}

struct Walker<'a> {
    model: &'a Model,
    freedom: &'a Freedom,
    decoder: Decoder<'a>,
    random: Random,
    current: Candidate,
    best: Found,
}

impl Walker<'_> {
    fn walk(&mut self, round: &Round) {
        let mut trial = self.current.clone();
        // The deadline is new, so the first trial is the current candidate itself, to learn its cost.
        let mut cost = None;
        while self.decoder.work < round.until && self.best.makespan > round.bound {
            trial.copy_from(&self.current);
            self.decoder.work += 16 + trial.order.len() as u64;
            let mut limit = f64::MAX;
            if let Some(cost) = cost {
                limit = cost + round.temperature * exponential(&mut self.random);
                let (candidate, random) = (&mut trial, &mut self.random);
                if !(Mover { model: self.model, freedom: self.freedom, candidate, random }).any() {
                    continue;
                }
            }
            if let Some(score) = self.decoder.score(&mut trial, round.deadline, limit) {
                cost = Some(score.cost);
                std::mem::swap(&mut self.current, &mut trial);
                if score.makespan < self.best.makespan {
                    self.best = Found { candidate: self.current.clone(), makespan: score.makespan };
                }
            }
        }
    }
}

/// Nearly `-log2` of a uniform number: exact at the powers of two, and straight between them.
fn exponential(random: &mut Random) -> f64 {
    let word = random.word();
    f64::from((word as u32).leading_zeros()) + f64::from((word >> 32) as u32) / 4_294_967_296.0
}
