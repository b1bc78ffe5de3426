//! The longest that some segments take of which no two can run together, for whatever reason.

use std::cmp::Reverse;

use itertools::Itertools;

use super::members;
use crate::plan::schedule::{FULL_WIRE, Model, SegmentId};

const MAX_STEPS: u32 = 200_000;

/// Looks among as many of the longest segments as a set has bits.
pub(in crate::plan::schedule) fn clique(model: &Model) -> u64 {
    let timed =
        model.segments.iter_enumerated().map(|(id, it)| (Reverse(it.fastest().duration), id));
    let (times, ids): (Vec<_>, Vec<_>) =
        timed.k_smallest(u128::BITS as usize).map(|(time, id)| (time.0, id)).unzip();
    let rivals = rivals(model, &ids);
    let mut search = Search { times, rivals, best: 0, steps: 0 };
    search.extend(0, (0..ids.len()).map(|bit| 1 << bit).sum());
    search.best
}

/// For each of `ids`, the set of those that it cannot run beside.
fn rivals(model: &Model, ids: &[SegmentId]) -> Vec<u128> {
    let needs = ids.iter().map(|&id| {
        let segment = &model.segments[id];
        let bandwidth = segment.modes.iter().map(|mode| mode.gauge().bandwidth()).min();
        let demands = segment.least_demands().into_iter().map(|it| (it.resource, it.amount));
        (bandwidth.unwrap_or(0), demands.sorted().collect_vec())
    });
    let needs = needs.collect_vec();

    // First what waits for what, through any of these segments.
    let mut rivals = vec![0u128; ids.len()];
    let place = |id| ids.iter().position(|&it| it == id);
    for (a, b) in model.precedences.iter().filter_map(|it| place(it.before).zip(place(it.after))) {
        rivals[a] |= 1 << b;
    }
    for (through, a) in (0..ids.len()).cartesian_product(0..ids.len()) {
        rivals[a] |= if rivals[a] >> through & 1 == 1 { rivals[through] } else { 0 };
    }
    for [a, b] in (0..ids.len()).array_combinations() {
        let shared = needs[a].1.iter().merge_join_by(&needs[b].1, |a, b| a.0.cmp(&b.0));
        let mut shared = shared.filter_map(|pair| pair.both());
        if (rivals[a] >> b | rivals[b] >> a) & 1 == 1
            || needs[a].0 + needs[b].0 > u64::from(model.wires) * FULL_WIRE
            || shared.any(|(a, b)| a.1 + b.1 > model.resources[a.0].capacity())
        {
            rivals[a] |= 1 << b;
            rivals[b] |= 1 << a;
        }
    }
    rivals
}

/// The `count` longest sets of rivals among a few `ids` that no other of them can join.
pub(super) fn longest(model: &Model, ids: &[SegmentId], count: usize) -> Vec<u128> {
    let (rivals, mut found) = (rivals(model, ids), Vec::new());
    // A set, those that may still join it, and those that could but have had their turn.
    let mut stack = vec![(0, (1 << ids.len()) - 1, 0)];
    while let Some((set, mut open, mut closed)) = stack.pop() {
        let Some(pivot) = members(open | closed).next() else {
            found.push(set);
            continue;
        };
        for next in members(open & !rivals[pivot]) {
            stack.push((set | 1 << next, open & rivals[next], closed & rivals[next]));
            (open, closed) = (open ^ 1 << next, closed | 1 << next);
        }
    }
    let time =
        |set: u128| members(set).map(|it| model.segments[ids[it]].fastest().duration).sum::<u64>();
    let sets = found.into_iter().filter(|set: &u128| set.count_ones() > 1);
    sets.k_largest_by_key(count, |&set| (time(set), set)).collect()
}

struct Search {
    times: Vec<u64>,
    rivals: Vec<u128>,
    best: u64,
    steps: u32,
}

impl Search {
    fn extend(&mut self, time: u64, mut open: u128) {
        self.best = self.best.max(time);
        self.steps += open.count_ones();
        let mut hoped = time + members(open).map(|it| self.times[it]).sum::<u64>();
        for next in members(open) {
            if hoped <= self.best || self.steps > MAX_STEPS {
                return;
            }
            open &= !(1 << next);
            self.extend(time + self.times[next], open & self.rivals[next]);
            hoped -= self.times[next];
        }
    }
}
