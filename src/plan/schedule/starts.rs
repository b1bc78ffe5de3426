//! Candidates built by rule, from which the search sets out.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::bound::resource_bounds;
use super::candidate::Candidate;
use super::{Discipline, GroupId, Model, Segment, SegmentId};

/// At least one, all different in kind. `bound` is the model's lower bound.
pub(super) fn starts(model: &Model, bound: u64) -> Vec<Candidate> {
    match model.discipline {
        Discipline::Free => [free(model, bound), busiest_first(model, bound)].concat(),
        Discipline::Buses { neighbour_delay } => {
            let most = model.wires.min(model.groups.len() as u32).max(1);
            let counts = std::iter::successors(Some(1), |count| Some(count + 1 + count / 4));
            let counts = counts.take_while(|&count| count < most).chain([most]);
            let splits = counts.flat_map(|count| splits(model, bound, count)).unique();
            splits.filter_map(|widths| on_buses(model, widths, neighbour_delay)).collect()
        }
    }
}

/// Each segment in its leanest mode that takes at most some share of the bound.
fn free(model: &Model, bound: u64) -> Vec<Candidate> {
    let limits = [1, 2, 3, 4, 8, 16, 64, 256, u64::MAX].map(|parts| bound / parts);
    let modes = |limit| model.segments.iter().map(|it| it.leanest_within(limit)).collect();
    let in_both_orders = |modes: IndexVec<SegmentId, usize>| {
        let by_length = longest_first(model, modes, Vec::new());
        let mut by_width = by_length.clone();
        by_width.order.sort_by_key(|&segment| Reverse(by_length.mode(model, segment).width));
        [by_length, by_width]
    };
    limits.into_iter().map(modes).dedup().flat_map(in_both_orders).collect()
}

/// For where a resource is scarcer than the wires: its users go first, and fast enough for all of
/// them to end within some share of the bound.
fn busiest_first(model: &Model, bound: u64) -> Vec<Candidate> {
    let loads = resource_bounds(model);
    let load = |segment: &Segment| {
        let loads = segment.demands.iter().map(|demand| loads[demand.resource]);
        loads.fold(segment.fastest().duration, u64::max)
    };
    let within = |tenths: u64| {
        let modes = model.segments.iter().map(|segment| {
            let stretched =
                u128::from(segment.fastest().duration) * u128::from(bound / 10 * tenths);
            segment.leanest_within((stretched / u128::from(load(segment))) as u64)
        });
        let mut candidate = longest_first(model, modes.collect(), Vec::new());
        candidate.order.sort_by_cached_key(|&segment| Reverse(load(&model.segments[segment])));
        candidate
    };
    if loads.is_empty() { Vec::new() } else { [10, 8, 5].map(within).into() }
}

fn longest_first(
    model: &Model,
    modes: IndexVec<SegmentId, usize>,
    bus_widths: Vec<u32>,
) -> Candidate {
    let duration = |id: SegmentId| model.segments[id].modes[modes[id]].duration;
    let order = model.segments.indices().sorted_by_key(|&id| Reverse(duration(id))).collect();
    Candidate { order, modes, bus_widths, bus_of: IndexVec::new() }
}

/// The time that a group takes on a bus, if it fits.
fn duration_on(model: &Model, group: GroupId, width: u32) -> Option<u64> {
    let segments = model.groups[group].iter().map(|&segment| &model.segments[segment]);
    segments.map(|segment| Some(segment.modes[segment.fastest_within(width)?].duration)).sum()
}

/// The wires in `count` equal buses, and the same beside a bus for the most demanding segment.
fn splits(model: &Model, bound: u64, count: u32) -> Vec<Vec<u32>> {
    let equal = |wires: u32| (0..count).map(move |bus| (wires + bus) / count).rev();
    let needs = model.segments.iter().map(|it| it.modes[it.leanest_within(bound)].width);
    let wide = needs.max().filter(|&wide| wide > 0 && wide + count <= model.wires);
    let uneven = wide.map(|wide| [wide].into_iter().chain(equal(model.wires - wide)).collect());
    [equal(model.wires).collect()].into_iter().chain(uneven).collect()
}

/// The largest group first, each on the bus where it ends soonest.
fn on_buses(model: &Model, widths: Vec<u32>, neighbour_delay: u64) -> Option<Candidate> {
    let mut candidate = longest_first(model, index_vec![0; model.segments.len()], widths.clone());
    candidate.bus_of = index_vec![0; model.groups.len()];
    let size = |group: &GroupId| -> u128 {
        model.groups[*group].iter().map(|&segment| model.segments[segment].modes[0].area()).sum()
    };
    let mut loads = vec![(0, 0); widths.len()];
    for group in model.groups.indices().sorted_by_cached_key(|group| Reverse(size(group))) {
        let ends = loads.iter().enumerate().filter_map(|(bus, (load, riders))| {
            let delay = 2 * riders * neighbour_delay;
            Some((load + delay + duration_on(model, group, widths[bus])?, bus))
        });
        let (end, bus) = ends.min()?;
        loads[bus] = (end, loads[bus].1 + 1);
        candidate.seat(model, group, bus);
    }
    Some(candidate)
}
