//! A time before which no schedule can end.

use index_vec::{IndexVec, index_vec};

use super::fluid::Fluid;
use super::precedence::tails;
use super::{Demand, FULL_WIRE, Model, ResourceId, Timing, Topology, exact, series};
use crate::units::Rate;

/// The most users of a resource that the bound tries to show cannot all run together.
const CROWD: usize = 8;

/// The most of what precedences, resources, clashes and the wires take, and of what the largest
/// segments alone take on buses or in sessions.
pub(crate) fn lower_bound(model: &Model) -> u64 {
    let affordable = model.budget.and_then(|_| model.within(Rate::SLOWEST..=Rate::FASTEST));
    let model = affordable.as_ref().unwrap_or(model);
    let parts = resource_bounds(model).into_iter().chain(tails(model));
    let parts = parts.chain([series::windows(model)]);
    let bound = wire_bound(model, parts.fold(exact::clique(model), u64::max));
    let bound = exact::sessions(model).map_or(bound, |sessions| bound.max(sessions.length));
    exact::buses(model, bound).map_or(bound, |buses| buses.length)
}

/// A bound that is `known` if a search of fixed effort shows that no schedule is shorter.
pub(crate) fn proved_bound(model: &Model, bound: u64, known: u64) -> u64 {
    if known <= bound || model.preempts() {
        return bound;
    }
    // Buses and sessions only forbid some of the free schedules.
    let free = Model { timing: Timing::RunToCompletion, ..model.lean(Topology::Free) };
    exact::free(&free, known).bound.max(bound)
}

/// The least time for which each resource is in use.
pub(super) fn resource_bounds(model: &Model) -> IndexVec<ResourceId, u64> {
    let mut users = index_vec![Vec::new(); model.resources.len()];
    for segment in &model.segments {
        let time = segment.fastest().duration;
        for Demand { resource, .. } in segment.demands_in(&segment.modes[0]) {
            let (mut least, mut work) = (u64::MAX, u128::MAX);
            for mode in segment.modes.iter() {
                let demand = segment.demands_in(mode).find(|it| it.resource == *resource);
                let amount = demand.map_or(0, |demand| demand.amount);
                least = least.min(amount);
                work = work.min(u128::from(amount) * u128::from(mode.duration));
            }
            users[*resource].push((least, time, work));
        }
    }
    let bounds = users.iter_mut().zip(&model.resources).map(|(users, resource)| {
        let capacity = resource.capacity();
        let work = users.iter().map(|&(.., work)| work);
        let shared = work.sum::<u128>().div_ceil(capacity.into()) as u64;
        // If the last `crowd + 1` of the greediest users do not fit side by side, no others of them do.
        users.sort_unstable_by(|a, b| b.cmp(a));
        let crowded = (1..=CROWD).map(|crowd| {
            let amounts =
                |users: &[(u64, u64, u128)]| users.iter().map(|it| u128::from(it.0)).sum();
            let clashes =
                users.windows(crowd + 1).take_while(|it| u128::from(capacity) < amounts(it));
            let times = users.iter().take(clashes.count() + crowd).map(|&(_, time, _)| time);
            times.sum::<u64>().div_ceil(crowd as u64)
        });
        crowded.fold(shared, u64::max)
    });
    bounds.collect()
}

/// The first time from `low` on that has room for every segment in modes that are no longer.
fn wire_bound(model: &Model, mut low: u64) -> u64 {
    // A segment on a bus keeps its width.
    let mixes = model.timing == Timing::Preemptive && model.topology == Topology::Free;
    let fluids = model.segments.iter().map(|it| (mixes && it.splits).then(|| Fluid::of(it)));
    let fluids: Vec<_> = fluids.collect();
    let needed = |limit: u64| {
        let areas = model.segments.iter().zip(&fluids).map(|(segment, fluid)| match fluid {
            Some(fluid) => fluid.area_within(limit) * u128::from(FULL_WIRE),
            None => segment.modes[segment.leanest_within(limit)].area(),
        });
        areas.sum::<u128>().div_ceil(u128::from(model.wires) * u128::from(FULL_WIRE)) as u64
    };
    let mut high = needed(low);
    while low < high {
        let middle = low + (high - low) / 2;
        if needed(middle) <= middle {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}
