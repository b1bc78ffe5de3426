//! Candidates built by rule, from which the search sets out.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::bound::resource_bounds;
use super::candidate::Candidate;
use super::foothold::foothold;
use super::precedence::tails;
use super::{Gauge, GroupId, Model, Segment, SegmentId, Timing, Topology, exact, series, share};
use crate::random::Random;
use crate::units::Rate;

const PAID_STARTS: usize = 8;

/// All different in kind, and at least one if the model has a schedule. `bound` is its lower bound.
pub(super) fn starts(model: &Model, bound: u64) -> Vec<Candidate> {
    let Some(cheapest) = foothold(model) else { return Vec::new() };
    let mut starts = match model.topology {
        Topology::Free => [free(model, bound), busiest_first(model, bound)].concat(),
        Topology::Buses { neighbour_delay } => {
            let rates = model.rates();
            let rates = [Some(&Rate::TESTER), rates.first(), rates.last()].into_iter().flatten();
            let splits = rates.unique().flat_map(|&rate| splits_at(model, bound, &cheapest, rate));
            let plain = splits.unique().map(|buses| (buses, Vec::new()));
            let plans = plain.chain(around_the_largest(model, bound));
            plans
                .filter_map(|(buses, seats)| on_buses(model, buses, &seats, neighbour_delay))
                .collect()
        }
    };
    if !model.precedences.is_empty() {
        let (tails, mut urgent) = (tails(model), starts.clone());
        urgent.iter_mut().for_each(|it| it.order.sort_by_key(|&id| Reverse(tails[id])));
        starts.extend(urgent);
    }
    if model.has_risks() {
        let mut riskiest = starts.clone();
        riskiest.iter_mut().for_each(|start| riskiest_first(model, start));
        starts.extend(riskiest);
    }
    if let Some(first) = starts.first().filter(|_| !model.series.is_empty()) {
        starts.extend(series::starts(model, first));
    }
    if model.timing == Timing::Sessions {
        starts.iter_mut().for_each(|start| deal_sessions(model, start));
        let exact = exact::sessions(model).filter(|_| model.topology == Topology::Free);
        starts.extend(exact.and_then(|exact| exact.candidate));
    }
    let mut random = Random::new(0);
    starts.retain_mut(|start| start.afford(model, &mut random));
    if starts.is_empty() && model.budget.is_none_or(|budget| cheapest.cost(model) <= budget) {
        starts.push(cheapest);
    }
    starts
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

/// Sessions, for where a budget is scarcer than the wires. The longest segment is as short as that can pay
/// for, or a little longer, and what is left goes to the other sessions.
pub(super) fn evenly_paid(model: &Model) -> Vec<Candidate> {
    let applies = model.topology == Topology::Free && model.timing == Timing::Sessions;
    let Some(budget) = model.budget.filter(|_| applies) else { return Vec::new() };
    let within = |limit: u64| {
        let cheapest = |it: &Segment| {
            it.modes.iter().position_min_by_key(|mode| (mode.duration.max(limit), mode.cost))
        };
        model.segments.iter().filter_map(cheapest).collect::<IndexVec<SegmentId, _>>()
    };
    let cost = |modes: IndexVec<SegmentId, usize>| {
        model.segments.iter().zip(modes).map(|(it, mode)| it.modes[mode].cost).sum::<u64>()
    };
    let modes = model.segments.iter().flat_map(|segment| segment.modes.iter());
    let limits = modes.map(|mode| mode.duration).sorted().dedup().collect_vec();
    let paid = &limits[limits.partition_point(|&limit| cost(within(limit)) > budget)..];
    let starts = paid.iter().map(|&limit| within(limit)).dedup().take(PAID_STARTS).map(|modes| {
        let mut start = longest_first(model, modes, Vec::new());
        deal_sessions(model, &mut start);
        while let Some(id) = worth_widening(model, &start, budget) {
            start.modes[id] += 1;
        }
        start
    });
    starts.collect()
}

/// Of the longest segments of the sessions, the one that gains most from its next mode, if that fits.
fn worth_widening(model: &Model, start: &Candidate, budget: u64) -> Option<SegmentId> {
    let (mode, left) = (|id| start.mode(model, id), budget.checked_sub(start.cost(model))?);
    let sessions = start.order.chunk_by(|&a, &b| start.sessions[a] == start.sessions[b]);
    let gains = sessions.filter_map(|members| {
        let id = *members.iter().max_by_key(|&&id| mode(id).duration)?;
        let (own, next) = (mode(id), model.segments[id].modes.get(start.modes[id] + 1)?);
        let wires = members.iter().map(|&id| mode(id).width).sum::<u32>() - own.width + next.width;
        let fits = wires <= model.wires && next.cost <= own.cost + left;
        fits.then_some((own.duration.saturating_sub(next.duration), id))
    });
    Some(gains.max()?.1)
}

/// For where a resource is scarcer than the wires: its users go first, and fast enough for all of
/// them to end within some share of the bound.
fn busiest_first(model: &Model, bound: u64) -> Vec<Candidate> {
    let loads = resource_bounds(model);
    let load = |segment: &Segment| {
        let loads = segment.demands_in(segment.fastest()).map(|demand| loads[demand.resource]);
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

fn longest_first(model: &Model, modes: IndexVec<SegmentId, usize>, buses: Vec<Gauge>) -> Candidate {
    let duration = |id: SegmentId| model.segments[id].modes[modes[id]].duration;
    let order = model.segments.indices().sorted_by_key(|&id| Reverse(duration(id))).collect();
    Candidate { buses, ..Candidate::new(model, order, modes) }
}

/// Smith's rule: by the chance to end the test, for the time that the wires are held.
fn riskiest_first(model: &Model, candidate: &mut Candidate) {
    let worth = |id: SegmentId| {
        let mode = &model.segments[id].modes[candidate.modes[id]];
        let risk = model.segments[id].risk.as_ref().map_or(0.0, |risk| risk.probability());
        risk / (mode.duration as f64 * f64::from(mode.width.max(1)))
    };
    candidate.order.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));
}

/// In their order, segments fill the wires of one session after another, or take turns on their bus.
fn deal_sessions(model: &Model, candidate: &mut Candidate) {
    let (group_of, mut turns) = (model.group_of(), vec![0; candidate.buses.len()]);
    let (mut session, mut wires) = (0, 0);
    for &segment in &candidate.order {
        let width = candidate.mode(model, segment).width;
        if let Some(&bus) = group_of[segment].and_then(|group| candidate.bus_of.get(group)) {
            (session, turns[bus]) = (turns[bus], turns[bus] + 1);
        } else if wires + width > model.wires {
            (session, wires) = (session + 1, width);
        } else {
            wires += width;
        }
        candidate.sessions[segment] = session;
    }
}

type Seats = Vec<(GroupId, usize)>;

/// The best buses for the largest groups alone. The wires that they leave form one more.
fn around_the_largest(model: &Model, bound: u64) -> Option<(Vec<Gauge>, Seats)> {
    let (mut buses, mut seats) = (Vec::new(), Vec::new());
    for (gauge, groups) in exact::buses(model, bound)?.buses {
        seats.extend(groups.into_iter().map(|group| (group, buses.len())));
        (gauge.width <= model.room(&buses, gauge.rate)).then(|| buses.push(gauge))?;
    }
    let width = model.room(&buses, Rate::TESTER);
    buses.extend((width > 0).then_some(Gauge { rate: Rate::TESTER, width }));
    Some((buses, seats))
}

/// Any number of buses at `rate`, beside narrow or wider ones for the groups that cannot run at it.
fn splits_at(model: &Model, bound: u64, cheapest: &Candidate, rate: Rate) -> Vec<Vec<Gauge>> {
    let all = Gauge { rate, width: model.room(&[], rate) };
    let unsuited = model.groups.indices().filter(|&it| model.duration_on(it, all).is_none());
    let needed = unsuited.map(|group| cheapest.room(model, group)).unique().collect_vec();
    let leanest = model.segments.iter().map(|it| it.modes[it.leanest_within(bound)].gauge());
    let wide = leanest.map(|gauge| gauge.bandwidth().div_ceil(share(rate))).max().unwrap_or(0);
    let beside = (0..model.internal_wires.ilog2() + 1).map(|doublings| {
        needed.iter().fold(Vec::new(), |mut buses, bus| {
            let width = (bus.width << doublings).min(model.room(&buses, bus.rate));
            buses.extend((width > 0).then_some(Gauge { width, ..*bus }));
            buses
        })
    });
    let splits = beside.dedup().flat_map(|beside| {
        let wires = model.room(&beside, rate);
        let most = wires.min(model.groups.len().max(1) as u32);
        let counts = std::iter::successors(Some(1), |count| Some(count + 1 + count / 4));
        let counts = counts.take_while(move |&count| count < most).chain([most]);
        counts.flat_map(move |count| splits(wires, wide as u32, count)).map(move |widths| {
            let buses = widths.into_iter().map(|width| Gauge { rate, width });
            buses.chain(beside.iter().copied()).collect()
        })
    });
    splits.collect()
}

/// The `wires` in `count` equal buses, and the same beside a `wide` bus for the most demanding segment.
fn splits(wires: u32, wide: u32, count: u32) -> Vec<Vec<u32>> {
    let equal = |wires: u32| (0..count).map(move |bus| (wires + bus) / count).rev();
    let uneven = (wide > 0 && wide + count <= wires)
        .then(|| [wide].into_iter().chain(equal(wires - wide)).collect());
    [equal(wires).collect()].into_iter().chain(uneven).collect()
}

/// The largest group first, each in its given seat or else on the bus where it ends soonest.
fn on_buses(
    model: &Model,
    buses: Vec<Gauge>,
    seats: &[(GroupId, usize)],
    neighbour_delay: u64,
) -> Option<Candidate> {
    let mut candidate = longest_first(model, index_vec![0; model.segments.len()], buses.clone());
    candidate.bus_of = index_vec![0; model.groups.len()];
    let mut loads = vec![(0, 0); buses.len()];
    for group in model.groups.indices().sorted_by_cached_key(|&group| Reverse(model.size_of(group)))
    {
        let seat = seats.iter().find(|seat| seat.0 == group);
        let open = loads.iter().enumerate().filter(|(bus, _)| seat.is_none_or(|it| it.1 == *bus));
        let ends = open.filter_map(|(bus, (load, riders))| {
            let delay = buses[bus].rate.cycles(2 * riders * neighbour_delay).0;
            Some((load + delay + model.duration_on(group, buses[bus])?, bus))
        });
        let (end, bus) = ends.min()?;
        loads[bus] = (end, loads[bus].1 + 1);
        candidate.seat(model, group, bus);
    }
    Some(candidate)
}
