//! Self-tests that start in one cycle. The first of each set stands for all in the scheduling model, and
//! the others are left there as a cycle that needs nothing.

use std::collections::BTreeMap;
use std::sync::Arc;

use index_vec::{IndexSlice, IndexVec};

use super::PlannedTest;
use super::schedule::{Demand, Mode, Model, Risk, Segment, SegmentId};
use crate::soc::{Soc, TestRef};

type Tests = IndexSlice<SegmentId, [TestRef]>;

/// `tests` are in ascending order.
fn sets(soc: &Soc, tests: &Tests) -> Vec<Vec<SegmentId>> {
    let id = |test: &TestRef| SegmentId::new(tests.raw.partition_point(|it| it < test));
    soc.rules.lockstep.iter().map(|set| set.iter().map(id).collect()).collect()
}

pub(super) fn fold(soc: &Soc, tests: &Tests, model: &mut Model) {
    for set in sets(soc, tests) {
        let (mut amounts, mut risks) = (BTreeMap::new(), Vec::new());
        let duration = model.segments[set[0]].modes[0].duration;
        let mut whole =
            Segment { units: duration, ..Segment::new([Mode::new(0, duration)].into()) };
        for &id in &set {
            let own =
                std::mem::replace(&mut model.segments[id], Segment::new([Mode::new(0, 1)].into()));
            for demand in own.demands_in(&own.modes[0]) {
                *amounts.entry(demand.resource).or_insert(0) += demand.amount;
            }
            risks.extend(own.risk);
        }
        // The spec was checked to have room, but power is rounded up for each.
        whole.demands.extend(amounts.into_iter().map(|(resource, amount)| Demand {
            resource,
            amount: model.resources[resource].capacity().min(amount),
        }));
        whole.risk = risks.into_iter().reduce(|a, b| Arc::new(Risk::either(&a, &b)));
        model.segments[set[0]] = whole;
        model.hosts.retain(|host| !host.iter().any(|id| set.contains(id)));
        let ends = model.precedences.iter_mut().flat_map(|it| [&mut it.before, &mut it.after]);
        ends.filter(|id| set.contains(id)).for_each(|id| *id = set[0]);
    }
}

/// Gives every test of a set the times of its first.
pub(super) fn unfold(soc: &Soc, tests: &Tests, planned: &mut IndexVec<SegmentId, PlannedTest>) {
    for set in sets(soc, tests) {
        let times = (planned[set[0]].start, planned[set[0]].end);
        set.iter().for_each(|&id| (planned[id].start, planned[id].end) = times);
    }
}
