//! A time before which no schedule can end.

use index_vec::{IndexVec, index_vec};

use super::{Demand, Model, ResourceId, WHOLE};
use crate::units::Rate;

/// The most of the longest segment, the work on each resource, and the work on the wires.
pub(crate) fn lower_bound(model: &Model) -> u64 {
    let affordable = model.budget.and_then(|_| model.within(Rate::SLOWEST..=Rate::FASTEST));
    let model = affordable.as_ref().unwrap_or(model);
    let longest = model.segments.iter().map(|segment| segment.fastest().duration).max();
    wire_bound(model, resource_bounds(model).into_iter().chain(longest).max().unwrap_or(0))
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
        // Among the greediest users, no two fit side by side.
        users.sort_unstable_by(|a, b| b.cmp(a));
        let clashes = users.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > capacity).count();
        shared.max(users.iter().take(clashes + 1).map(|&(_, time, _)| time).sum())
    });
    bounds.collect()
}

/// The first time from `low` on that has room for every segment in a mode that is no longer.
fn wire_bound(model: &Model, mut low: u64) -> u64 {
    let needed = |limit: u64| {
        let areas = model.segments.iter().map(|it| it.modes[it.leanest_within(limit)].area());
        areas.sum::<u128>().div_ceil(u128::from(model.wires) * u128::from(WHOLE)) as u64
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
