//! The search: starts built by rule, annealing, and then fewer different widths at no cost in time.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::anneal::{Found, anneal};
use super::candidate::Candidate;
use super::decoder::Decoder;
use super::moves::Mover;
use super::starts::starts;
use super::{Demand, Discipline, Model, ResourceId, Schedule, lower_bound};
use crate::random::Random;

/// The most effort on any model, in the decoder's units: about a second of one processor.
const MAX_WORK: u64 = 320_000_000;
/// The walkers that set out from a schedule on buses.
const BUS_STARTS: usize = 4;

/// The shortest schedule that was found.
pub(crate) fn search(model: &Model) -> Schedule {
    let bound = lower_bound(model);
    let modes: usize = model.segments.iter().map(|segment| segment.modes.len()).sum();
    let size = (model.segments.len() as u64).saturating_pow(4).saturating_mul(modes as u64);
    let work = size.saturating_mul(250).min(MAX_WORK);
    let model = match model.discipline {
        Discipline::Free => model,
        Discipline::Buses { neighbour_delay } => &with_buses(model, neighbour_delay),
    };
    let mut starts = ranked_starts(model, bound);
    if model.discipline == Discipline::Free && model.groups.len() > 1 && starts[0].makespan > bound
    {
        starts.splice(..0, vec![start_from_buses(model, bound, work / 4); BUS_STARTS]);
        starts.sort_by_key(|found| found.makespan);
    }
    let best = anneal(model, &starts, bound, work);
    Decoder::new(model).schedule(&unify_widths(model, best, work / 8))
}

fn ranked_starts(model: &Model, bound: u64) -> Vec<Found> {
    let mut decoder = Decoder::new(model);
    let found = |candidate| Found { makespan: decoder.makespan(&candidate), candidate };
    starts(model, bound).into_iter().map(found).sorted_by_key(|found| found.makespan).collect()
}

/// The model on buses, without the resources that only one group uses: its bus does their job.
fn with_buses(model: &Model, neighbour_delay: u64) -> Model {
    let mut users = index_vec![Vec::new(); model.resources.len()];
    for (segment, group) in model.segments.iter().zip(model.group_of()) {
        segment.demands.iter().for_each(|demand| users[demand.resource].push(group));
    }
    let discipline = Discipline::Buses { neighbour_delay };
    let mut lean = Model { discipline, resources: IndexVec::new(), ..model.clone() };
    let kept = users.iter().zip(&model.resources).map(|(groups, &resource)| {
        let needed = groups.contains(&None) || !groups.iter().all_equal();
        needed.then(|| lean.resources.push(resource))
    });
    let kept: IndexVec<ResourceId, _> = kept.collect();
    for segment in &mut lean.segments {
        let renumber =
            |demand: &Demand| Some(Demand { resource: kept[demand.resource]?, ..*demand });
        segment.demands = segment.demands.iter().filter_map(renumber).collect();
    }
    lean
}

/// Any schedule on buses is a free one too, and where many segments share few wires it is often a
/// very good one that the free search would not find.
fn start_from_buses(model: &Model, bound: u64, work: u64) -> Found {
    let buses = with_buses(model, 0);
    let mut candidate = anneal(&buses, &ranked_starts(&buses, bound), bound, work).candidate;
    let slots = Decoder::new(&buses).schedule(&candidate).slots;
    candidate.order.sort_by_key(|&segment| slots[segment].start);
    candidate.bus_widths.clear();
    candidate.bus_of.clear();
    Found { makespan: Decoder::new(model).makespan(&candidate), candidate }
}

/// Wanders among schedules that are no longer, towards fewer different widths in each family.
fn unify_widths(model: &Model, found: Found, work: u64) -> Candidate {
    let Found { candidate: mut current, mut makespan } = found;
    let (mut decoder, mut random) = (Decoder::new(model), Random::new(0));
    let mut extra = current.extra_widths(model);
    let mut trial = current.clone();
    while extra > 0 && decoder.work < work {
        trial.copy_from(&current);
        decoder.work += 16 + 4 * trial.order.len() as u64;
        let kind = random.below(3);
        let mut mover = Mover { model, candidate: &mut trial, random: &mut random };
        let moved = (kind == 0 || mover.any()) && (kind == 1 || mover.unify());
        if moved && let Some(score) = decoder.score(&mut trial, makespan, 0.0) {
            decoder.work += 32 * trial.order.len() as u64;
            let merit = (score.makespan, trial.extra_widths(model));
            if merit <= (makespan, extra) {
                (makespan, extra) = merit;
                std::mem::swap(&mut current, &mut trial);
            }
        }
    }
    current
}
