//! Simulated annealing, as a knock-out among walkers.
//!
//! In each heat every walker cools down once. The better half then go on from their best schedules,
//! less hot and with twice the effort each. Each walker has its own random numbers, and effort is
//! counted rather than timed, so threads change nothing. Floating point is used only for the
//! operations that IEEE 754 makes the same everywhere.

use itertools::Itertools;
use rayon::prelude::*;

use super::score::Score;
use crate::random::Random;

/// The fewest walkers whose agreement ends the search.
const QUORUM: usize = 16;
/// With more segments, walkers agree for being stuck behind the same bottleneck.
const QUORUM_SEGMENTS: u64 = 16;
const HEATS: u64 = 4;
/// The steps in which the temperature falls during a heat.
const ROUNDS: u64 = 16;
const COOLING_PER_ROUND: f64 = 0.82;
const COOLING_PER_HEAT: f64 = 0.7;

/// How to walk in one kind of landscape.
pub(super) struct Temper {
    pub max_walkers: u64,
    /// The first temperature, as a share of the best value over the number of segments.
    pub hottest: f64,
    /// The fifths of the way from the best value to the bound, which is mostly out of reach, at which
    /// the deadline lies.
    pub ambition: u64,
}

/// What a walker moves about in. Each has its own.
pub(super) trait Landscape: Clone + Send {
    type Point: Clone + Send + Sync;

    const TEMPER: Temper;

    fn segments(&self) -> usize;
    /// The effort so far, in about the time of one step of a timeline. It stands in for a clock.
    fn work(&self) -> u64;
    /// Counts as work, so that a walk ends even where no move has a result.
    fn copy(&mut self, to: &mut Self::Point, from: &Self::Point);
    /// False if the move has no result. The point may then be invalid.
    fn change(&mut self, point: &mut Self::Point, random: &mut Random) -> bool;
    /// `None` as soon as the cost is seen to exceed `limit`. May mend the point.
    fn score(&mut self, point: &mut Self::Point, deadline: u64, limit: f64) -> Option<Score>;
}

#[derive(Clone)]
pub(super) struct Found<Point> {
    pub point: Point,
    pub value: u64,
}

/// Sets out from `starts`, the best first, and stops at `bound` or after about `work`.
pub(super) fn anneal<L: Landscape>(
    landscape: &L,
    starts: &[Found<L::Point>],
    bound: u64,
    work: u64,
) -> Found<L::Point> {
    let segments = landscape.segments().max(1) as u64;
    // A few long walks beat many that are too short to get anywhere.
    let count = (work / (1000 * segments * segments)).clamp(2, L::TEMPER.max_walkers);
    let walker = |(seed, start): (u64, &Found<L::Point>)| Walker {
        landscape: landscape.clone(),
        random: Random::new(seed),
        current: start.point.clone(),
        best: start.clone(),
    };
    let mut walkers = (0..count).zip(starts.iter().cycle()).map(walker).collect_vec();
    let (mut hottest, mut until) = (L::TEMPER.hottest / segments as f64, 0);
    for _ in 0..HEATS {
        let mut share = hottest;
        for _ in 0..ROUNDS {
            let best = walkers.iter().map(|walker| walker.best.value).min().unwrap_or(0);
            if best <= bound {
                break;
            }
            until += work / HEATS / ROUNDS / walkers.len() as u64;
            let deadline = best - ((best - bound) * L::TEMPER.ambition).div_ceil(5);
            let round = Round { bound, deadline, temperature: share * best as f64, until };
            walkers.par_iter_mut().for_each(|walker| walker.walk(&round));
            share *= COOLING_PER_ROUND;
        }
        walkers.sort_by_key(|walker| walker.best.value);
        walkers.truncate((walkers.len() / 2).max(2));
        // So many walkers would not end up equal if there were much left to find.
        if segments <= QUORUM_SEGMENTS
            && walkers.len() >= QUORUM
            && walkers.iter().map(|it| it.best.value).all_equal()
        {
            break;
        }
        walkers.iter_mut().for_each(|walker| walker.current.clone_from(&walker.best.point));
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

struct Walker<L: Landscape> {
    landscape: L,
    random: Random,
    current: L::Point,
    best: Found<L::Point>,
}

impl<L: Landscape> Walker<L> {
    fn walk(&mut self, round: &Round) {
        let mut trial = self.current.clone();
        // The deadline is new, so the first trial is the current point itself, to learn its cost.
        let mut cost = None;
        while self.landscape.work() < round.until && self.best.value > round.bound {
            self.landscape.copy(&mut trial, &self.current);
            let mut limit = f64::MAX;
            if let Some(cost) = cost {
                limit = cost + round.temperature * exponential(&mut self.random);
                if !self.landscape.change(&mut trial, &mut self.random) {
                    continue;
                }
            }
            if let Some(score) = self.landscape.score(&mut trial, round.deadline, limit) {
                cost = Some(score.cost);
                std::mem::swap(&mut self.current, &mut trial);
                if score.value < self.best.value {
                    self.best = Found { point: self.current.clone(), value: score.value };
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
