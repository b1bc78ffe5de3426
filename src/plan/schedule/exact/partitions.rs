//! The best buses and the best sessions, by dynamic programming over subsets.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::members;
use crate::plan::schedule::candidate::Candidate;
use crate::plan::schedule::decoder::level;
use crate::plan::schedule::load::Load;
use crate::plan::schedule::{FULL_WIRE, Gauge, GroupId, Mode, Model, SegmentId, Timing, Topology};

/// A model with up to this many is taken whole.
const WHOLE_MODEL: usize = 14;
/// Of a larger one, only this many, since they give no more than a bound.
const LARGEST: usize = 11;
/// The most subsets times choices in one table.
const MAX_CELLS: usize = 1 << 22;
/// The cost of a set that cannot be. The sum of two does not overflow.
const NEVER: u64 = u64::MAX / 2;

/// How many of `count` things to take, if each subset has `choices` to try.
fn affordable(count: usize, choices: usize) -> usize {
    let most = (MAX_CELLS / choices.max(1)).max(1).ilog2() as usize;
    most.min(if count <= WHOLE_MODEL { count } else { LARGEST })
}

/// The least sum of `costs` over a partition of the last set, and its parts.
fn cheapest_partition(costs: &[u64]) -> (u64, Vec<u32>) {
    let (mut sums, mut firsts) = (vec![0; costs.len()], vec![0; costs.len()]);
    // The part with the lowest member comes first, so no set but the last holds member 0.
    for set in (2..costs.len()).step_by(2).chain([costs.len() - 1]).filter(|&set| set > 0) {
        let others = set & (set - 1);
        let (mut best, mut rest) = ((NEVER, 0), others);
        loop {
            if costs[set ^ rest] + sums[rest] < best.0 {
                best = (costs[set ^ rest] + sums[rest], set ^ rest);
            }
            if rest == 0 {
                break;
            }
            rest = (rest - 1) & others;
        }
        (sums[set], firsts[set]) = best;
    }
    let (mut set, mut parts) = (costs.len() - 1, Vec::new());
    while firsts[set] > 0 {
        parts.push(firsts[set] as u32);
        set ^= firsts[set];
    }
    (sums[costs.len() - 1], parts)
}

pub(in crate::plan::schedule) struct Buses {
    /// No schedule is shorter.
    pub length: u64,
    /// Those that reach it with the largest groups, if nothing but the pins is scarce.
    pub buses: Vec<(Gauge, Vec<GroupId>)>,
}

/// The first length from `low` on at which the pins are enough. `None` if the model has no buses.
pub(in crate::plan::schedule) fn buses(model: &Model, mut low: u64) -> Option<Buses> {
    let Topology::Buses { neighbour_delay } = model.topology else { return None };
    let by_size = model.groups.indices().sorted_by_cached_key(|&it| Reverse(model.size_of(it)));
    let mut groups = by_size.take(WHOLE_MODEL).collect_vec();
    let segments = groups.iter().flat_map(|&group| &model.groups[group]);
    let gauges = segments.flat_map(|&id| model.segments[id].modes.iter().map(Mode::gauge));
    let gauges =
        gauges.unique().sorted_by_key(|it| (it.bandwidth(), it.rate.0.abs())).collect_vec();
    groups.truncate(affordable(model.groups.len(), gauges.len()));

    // For each gauge, the time of each set of groups on one bus.
    let times = gauges.iter().map(|&gauge| {
        let (mut sums, mut segments) = (vec![0], vec![0]);
        for &group in &groups {
            let own = model.duration_on(group, gauge).unwrap_or(NEVER);
            sums.extend_from_within(..);
            segments.extend_from_within(..);
            let half = sums.len() / 2;
            sums[half..].iter_mut().for_each(|sum| *sum = NEVER.min(*sum + own));
            segments[half..].iter_mut().for_each(|sum| *sum += model.groups[group].len() as u64);
        }
        for (set, sum) in sums.iter_mut().enumerate().skip(1).filter(|_| neighbour_delay > 0) {
            let delay = gauge.rate.cycles(neighbour_delay * u64::from(set.count_ones() - 1));
            *sum += segments[set] * delay.0;
        }
        sums
    });
    let times = times.collect_vec();
    let within = |length: u64| {
        let narrowest = |set: usize| times.iter().position(|times| times[set] <= length);
        let costs = (0..1 << groups.len())
            .map(|set| narrowest(set).map_or(NEVER, |gauge| gauges[gauge].bandwidth()));
        let (bandwidth, parts) = cheapest_partition(&costs.collect_vec());
        (bandwidth <= u64::from(model.wires) * FULL_WIRE).then_some(())?;
        let bus = |part: u32| {
            Some((gauges[narrowest(part as usize)?], members(part).map(|it| groups[it]).collect()))
        };
        let ends = parts.iter().filter_map(|&it| Some(times[narrowest(it as usize)?][it as usize]));
        let length = ends.max().unwrap_or(0);
        Some(Buses { length, buses: parts.iter().map(|&part| bus(part)).collect::<Option<_>>()? })
    };

    let (mut step, given) = (0, low);
    let mut best = loop {
        match within(low + step) {
            Some(found) => break found,
            None if low + step > NEVER / 8 => return None,
            None => (low, step) = (low + step + 1, (low / 32).max(4 * step)),
        }
    };
    while low < best.length {
        let middle = low + (best.length - low) / 2;
        match within(middle) {
            Some(found) => best = found,
            None => low = middle + 1,
        }
    }
    Some(Buses { length: best.length.max(given), ..best })
}

pub(in crate::plan::schedule) struct Sessions {
    /// No schedule is shorter.
    pub length: u64,
    /// The sessions of that length, if the model was taken whole. They ignore precedences and costs.
    pub candidate: Option<Candidate>,
}

/// `None` if the model has no sessions, or has rates.
pub(in crate::plan::schedule) fn sessions(model: &Model) -> Option<Sessions> {
    if model.timing != Timing::Sessions || model.has_rates() {
        return None;
    }
    let size = |&id: &SegmentId| {
        let narrowest = &model.segments[id].modes[0];
        (Reverse((narrowest.area(), narrowest.duration)), id)
    };
    let mut ids = model.segments.indices().k_smallest_by_key(WHOLE_MODEL, size).collect_vec();
    let choices = ids.iter().map(|&id| model.segments[id].modes.len()).sum();
    ids.truncate(affordable(model.segments.len(), choices));
    // With the same demands in every mode, `level` finds the shortest session.
    let mut relaxed = model.clone();
    for &id in &ids {
        let segment = &mut relaxed.segments[id];
        segment.demands = segment.least_demands();
        segment.modes = segment.modes.iter().map(|it| Mode::new(it.width, it.duration)).collect();
    }

    let (mut load, mut modes) = (Load::new(model), index_vec![0; model.segments.len()]);
    let mut length = |set: u32, modes: &mut IndexVec<SegmentId, usize>| {
        let session = members(set).map(|it| ids[it]).collect_vec();
        let segments = session.iter().map(|&id| (id, &relaxed.segments[id]));
        for (id, segment) in segments.clone() {
            load.add(segment, &segment.modes[modes[id]]);
        }
        level(&relaxed, &mut load, modes, &session);
        let fits = load.is_within_limits();
        let ends = segments.map(|(id, segment)| {
            load.remove(segment, &segment.modes[modes[id]]);
            segment.modes[modes[id]].duration
        });
        ends.fold(if fits { 0 } else { NEVER }, u64::max)
    };
    let lengths = (0..1 << ids.len()).map(|set| length(set, &mut modes)).collect_vec();
    let (total, parts) = cheapest_partition(&lengths);
    let candidate = (ids.len() == model.segments.len()).then(|| {
        let mut candidate = Candidate::new(model, ids.clone(), modes);
        for (number, &part) in (0..).zip(&parts) {
            length(part, &mut candidate.modes);
            members(part).for_each(|it| candidate.sessions[ids[it]] = number);
        }
        candidate
    });
    Some(Sessions { length: total, candidate })
}
