//! The search: starts built by rule, annealing, an exact search if the model is small, and then less
//! hardware at no cost in time.
//!
//! Rates are let in one at a time, and each range of them sets out from the results of the two ranges
//! just within it. So a wider range never gives a longer schedule, nor another rate for no gain.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::anneal::{self, Landscape, Temper, anneal};
use super::candidate::Candidate;
use super::decoder::Decoder;
use super::foothold::foothold;
use super::moves::{Freedom, Mover};
use super::polish::polish;
use super::score::Score;
use super::series::Walk;
use super::starts::{evenly_paid, starts};
use super::{Model, Schedule, Timing, Topology, exact, lower_bound, pieces};
use crate::random::Random;
use crate::units::Rate;

/// The most work on any model at the usual effort, in the decoder's units: about a second of one processor.
const MAX_WORK: u64 = 320_000_000;
/// The least work where even a few segments leave much to choose.
const MIN_WORK: u64 = 4_000_000;
/// The work on pieces, as a multiple of that on whole segments.
const PIECES_WORK: u64 = 5;
/// The work on a model with series and more than a few segments, as a multiple of that on another.
const SERIES_WORK: u64 = 3;
const FEW_STAGES: usize = 32;
/// The walkers that set out from a schedule on buses.
const BUS_STARTS: usize = 4;

type Found = anneal::Found<Candidate>;

/// Why a model has no schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// The wires are too few for buses at all the rates that the groups need.
    Rates,
    /// The budget is less than this.
    Budget(u64),
}

/// The best schedule that was found.
pub(crate) fn search(model: &Model) -> Result<Schedule, Obstacle> {
    if model.timing == Timing::Preemptive {
        let whole = search(&Model { timing: Timing::RunToCompletion, ..model.clone() })?;
        let times = if model.segments.len() <= pieces::MAX_SEGMENTS { PIECES_WORK } else { 1 };
        let work = (times * effort(model)).max(MIN_WORK * u64::from(model.effort));
        return Ok(if model.preempts() { pieces::split(model, whole, work) } else { whole });
    }
    let cheapest = foothold(model).ok_or(Obstacle::Rates)?;
    if model.budget.is_some_and(|budget| budget < cheapest.cost(model)) {
        return Err(Obstacle::Budget(cheapest.cost(model)));
    }
    let rates = model.rates();
    let slowest = rates.iter().copied().fold(Rate::TESTER, Rate::min);
    let fastest = rates.iter().copied().fold(Rate::TESTER, Rate::max);
    // For each fastest rate, the result with the slow rates so far.
    let mut results: Vec<Option<Found>> = vec![None; 1 + fastest.0 as usize];
    for (slow, fast) in (slowest.0..=0).rev().cartesian_product(0..results.len()) {
        let narrower = results[fast.saturating_sub(1)..=fast].iter().flatten().cloned().collect();
        results[fast] = search_within(model, Rate(slow)..=Rate(fast as i8), narrower);
    }
    let mut best = results.pop().flatten().map_or(cheapest, |found| found.point);
    Ok(Decoder::new(model).schedule(&mut best))
}

/// The best of `narrower`, unless `rates` allow better.
fn search_within(
    whole: &Model,
    rates: RangeInclusive<Rate>,
    narrower: Vec<Found>,
) -> Option<Found> {
    let merit = |found: &Found| (found.value, found.point.cost(whole));
    let known = narrower.iter().min_by_key(|found| merit(found)).cloned();
    let Some(model) = whole.within(rates.clone()) else { return known };
    let model = &model.lean(model.topology);
    let (least_end, is_timed) = (lower_bound(model), !model.has_risks());
    let bound = if is_timed { least_end } else { 0 };
    let mut work = effort(model);
    if let Some((value, cost)) = known.as_ref().map(merit) {
        let mut modes = model.segments.iter().flat_map(|segment| segment.modes.iter());
        let in_time = modes.any(|mode| mode.rate == *rates.start() && mode.duration <= value);
        if (value, cost) <= (bound, 0) || (!in_time && *rates.start() < Rate::TESTER) {
            return known;
        }
        // The further out a rate is, the less it adds.
        work >>= (-rates.start().0).max(1) + rates.end().0.max(1) - 1;
    }
    let moved = |found: Found, from, to| Found { point: found.point.moved(from, to), ..found };
    let mut starts = narrower.into_iter().map(|found| moved(found, whole, model)).collect_vec();
    starts.extend(ranked_starts(model, least_end));
    starts.sort_by_key(|found| found.value);
    let first = starts.first()?.value;
    let is_free = is_timed && model.topology == Topology::Free && model.timing != Timing::Sessions;
    if is_free && model.groups.len() > 1 && first > bound {
        starts.splice(..0, vec![start_from_buses(model, bound, work / 4); BUS_STARTS]);
        starts.sort_by_key(|found| found.value);
    }
    let mut best = if model.series.is_empty() || model.timing == Timing::Sessions {
        anneal(&Orders::new(model), &starts, bound, work)
    } else {
        let times = if model.segments.len() > FEW_STAGES { SERIES_WORK } else { 1 };
        anneal(&Walk::new(model), &starts, bound, times * work)
    };
    // These compete with the walkers' result: as starts they would hold the walkers in their valley.
    let paid = evenly_paid(model).into_iter().map(|it| rated(&mut Decoder::new(model), it));
    best = paid.fold(best, |best, it| if it.value < best.value { it } else { best });
    if is_free && best.value > bound && work > 0 {
        let shorter = exact::free(model, best.value).shorter;
        let shorter = shorter.map(|candidate| rated(&mut Decoder::new(model), candidate));
        best = shorter.filter(|it| it.value < best.value).unwrap_or(best);
    }
    let best = polish(model, best, work / 8);
    known.into_iter().chain([moved(best, model, whole)]).min_by_key(merit)
}

fn effort(model: &Model) -> u64 {
    let modes: usize = model.segments.iter().map(|segment| segment.modes.len()).sum();
    let size = (model.segments.len() as u64).saturating_pow(4).saturating_mul(modes as u64);
    let least = if Freedom::of(model).is_plain() && !model.has_risks() { 0 } else { MIN_WORK };
    size.saturating_mul(250).clamp(least, MAX_WORK) * u64::from(model.effort)
}

fn rated(decoder: &mut Decoder, mut candidate: Candidate) -> Found {
    Found { value: decoder.value(&mut candidate), point: candidate }
}

fn ranked_starts(model: &Model, bound: u64) -> Vec<Found> {
    let mut decoder = Decoder::new(model);
    let starts = starts(model, bound).into_iter().map(|start| rated(&mut decoder, start));
    starts.sorted_by_key(|found| found.value).collect()
}

/// Any schedule on buses is a free one too, and where many segments share few wires it is often a
/// very good one that the free search would not find.
fn start_from_buses(model: &Model, bound: u64, work: u64) -> Found {
    let buses = model.lean(Topology::Buses { neighbour_delay: 0 });
    let starts = ranked_starts(&buses, bound);
    let mut candidate = anneal(&Orders::new(&buses), &starts, bound, work).point;
    let slots = Decoder::new(&buses).schedule(&mut candidate).slots;
    candidate.order.sort_by_key(|&segment| slots[segment].start);
    candidate.buses.clear();
    candidate.bus_of.clear();
    rated(&mut Decoder::new(model), candidate)
}

/// Orders, modes, buses and sessions of whole segments.
#[derive(Clone)]
pub(super) struct Orders<'a> {
    pub decoder: Decoder<'a>,
    freedom: Freedom,
}

impl<'a> Orders<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { decoder: Decoder::new(model), freedom: Freedom::of(model) }
    }
}

impl Landscape for Orders<'_> {
    type Point = Candidate;

    const TEMPER: Temper = Temper { max_walkers: 32, hottest: 0.1, ambition: 1 };

    fn segments(&self) -> usize {
        self.decoder.model.segments.len()
    }

    fn work(&self) -> u64 {
        self.decoder.work
    }

    fn copy(&mut self, to: &mut Candidate, from: &Candidate) {
        to.copy_from(from);
        self.decoder.work += 16 + to.order.len() as u64;
    }

    fn change(&mut self, candidate: &mut Candidate, random: &mut Random) -> bool {
        Mover { model: self.decoder.model, freedom: &self.freedom, candidate, random }.any()
    }

    fn score(&mut self, candidate: &mut Candidate, deadline: u64, limit: f64) -> Option<Score> {
        self.decoder.score(candidate, deadline, limit)
    }
}
