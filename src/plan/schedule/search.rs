//! Simulated annealing of a small population of candidates.
//!
//! The walkers run apart for a round and then compare notes. Their number is fixed, each has its
//! own random numbers, and effort is counted rather than timed, so threads change nothing. Floating
//! point is used only for the four operations that IEEE 754 makes the same everywhere.

use itertools::Itertools;
use rayon::prelude::*;

use super::candidate::Candidate;
use super::decoder::Decoder;
use super::moves::Mover;
use super::starts::starts;
use super::{Model, Schedule, lower_bound};
use crate::random::Random;

const WALKERS: usize = 8;
const ROUNDS: u64 = 32;
const MAX_WORK: u64 = 400_000_000;

/// The shortest schedule that was found.
pub(crate) fn search(model: &Model) -> Schedule {
    let bound = lower_bound(model);
    let mut decoder = Decoder::new(model);
    let starts = starts(model, bound).into_iter();
    let starts =
        starts.map(|candidate| Found { makespan: decoder.makespan(&candidate), candidate });
    let starts = starts.sorted_by_key(|found| found.makespan).take(WALKERS).collect_vec();
    let work = (model.segments.len() as u64).saturating_pow(5).saturating_mul(4000).min(MAX_WORK);
    let best = anneal(model, &starts, bound, work);
    decoder.schedule(&unify_widths(model, best, work / 16))
}

#[derive(Clone)]
struct Found {
    candidate: Candidate,
    makespan: u64,
}

fn anneal(model: &Model, starts: &[Found], bound: u64, work: u64) -> Found {
    let walker = |(seed, start): (u64, &Found)| Walker {
        model,
        decoder: Decoder::new(model),
        random: Random::new(seed),
        current: start.candidate.clone(),
        best: start.clone(),
    };
    let mut walkers = (0..).zip(starts.iter().cycle().take(WALKERS)).map(walker).collect_vec();
    let mut best = starts[0].clone();
    let mut heat = 0.1 / model.segments.len() as f64;
    for round in 1..=ROUNDS {
        if best.makespan <= bound {
            break;
        }
        let until = work / WALKERS as u64 * round / ROUNDS;
        let temperature = heat * best.makespan as f64;
        walkers.par_iter_mut().for_each(|walker| walker.walk(bound, temperature, until));
        for walker in &walkers {
            if walker.best.makespan < best.makespan {
                best = walker.best.clone();
            }
        }
        heat *= 0.9;
    }
    best
}

struct Walker<'a> {
    model: &'a Model,
    decoder: Decoder<'a>,
    random: Random,
    current: Candidate,
    best: Found,
}

impl Walker<'_> {
    /// Walks until its work reaches `until`, or a schedule meets the bound.
    fn walk(&mut self, bound: u64, temperature: f64, until: u64) {
        let Some(mut score) = self.decoder.score(&self.current, bound, f64::MAX) else { return };
        let mut trial = self.current.clone();
        while self.decoder.work < until && self.best.makespan > bound {
            trial.copy_from(&self.current);
            self.decoder.work += 16 + trial.order.len() as u64;
            if !(Mover { model: self.model, candidate: &mut trial, random: &mut self.random }).any()
            {
                continue;
            }
            let limit = score.cost + temperature * exponential(&mut self.random);
            let Some(accepted) = self.decoder.score(&trial, bound, limit) else { continue };
            score = accepted;
            std::mem::swap(&mut self.current, &mut trial);
            if score.makespan < self.best.makespan {
                self.best = Found { candidate: self.current.clone(), makespan: score.makespan };
            }
        }
    }
}

/// Nearly `-log2` of a uniform number: exact at the powers of two, and straight between them.
fn exponential(random: &mut Random) -> f64 {
    let word = random.word();
    f64::from((word as u32).leading_zeros()) + f64::from((word >> 32) as u32) / 4_294_967_296.0
}

/// Wanders among schedules that are no longer, towards fewer different widths in each family.
fn unify_widths(model: &Model, found: Found, work: u64) -> Candidate {
    let Found { candidate: mut current, mut makespan } = found;
    let (mut decoder, mut random) = (Decoder::new(model), Random::new(0));
    let mut extra = current.extra_widths(model);
    let mut trial = current.clone();
    while extra > 0 && decoder.work < work {
        trial.copy_from(&current);
        decoder.work += 16 * trial.order.len() as u64;
        let kind = random.below(3);
        let mut mover = Mover { model, candidate: &mut trial, random: &mut random };
        let moved = (kind == 0 || mover.any()) && (kind == 1 || mover.unify());
        if moved
            && trial.extra_widths(model) <= extra
            && let Some(score) = decoder.score(&trial, makespan, 0.0)
        {
            (extra, makespan) = (trial.extra_widths(model), score.makespan);
            std::mem::swap(&mut current, &mut trial);
        }
    }
    current
}
