//! The choices that the search makes. The decoder turns them into times.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::{Gauge, GroupId, Mode, Model, SegmentId, Timing};
use crate::random::Random;
use crate::units::Rate;

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    /// Segments pick their starts in this order.
    pub order: Vec<SegmentId>,
    /// Indices into each segment's modes.
    pub modes: IndexVec<SegmentId, usize>,
    /// Empty unless the topology has buses. Together they fit the model's wires.
    pub buses: Vec<Gauge>,
    /// Empty unless the topology has buses.
    pub bus_of: IndexVec<GroupId, usize>,
    /// The number of each segment's session, where there are sessions.
    pub sessions: IndexVec<SegmentId, u32>,
    /// Times before which some segments of series do not start. Where segments are tied, no order may
    /// give the shortest schedule without them.
    pub holds: BTreeMap<SegmentId, u64>,
}

impl Candidate {
    /// On no bus, and with all in one session.
    pub fn new(model: &Model, order: Vec<SegmentId>, modes: IndexVec<SegmentId, usize>) -> Self {
        let count = if model.timing == Timing::Sessions { order.len() } else { 0 };
        Self {
            order,
            modes,
            buses: Vec::new(),
            bus_of: IndexVec::new(),
            sessions: index_vec![0; count],
            holds: BTreeMap::new(),
        }
    }

    /// As `clone_from`, which when derived would allocate.
    pub fn copy_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.modes.raw.clone_from(&other.modes.raw);
        self.buses.clone_from(&other.buses);
        self.bus_of.raw.clone_from(&other.bus_of.raw);
        self.sessions.raw.clone_from(&other.sessions.raw);
        self.holds.clone_from(&other.holds);
    }

    #[inline]
    pub fn mode<'a>(&self, model: &'a Model, segment: SegmentId) -> &'a Mode {
        &model.segments[segment].modes[self.modes[segment]]
    }

    /// The same choices in a model that has these modes at other indices.
    pub fn moved(mut self, from: &Model, to: &Model) -> Self {
        for (id, segment) in to.segments.iter_enumerated() {
            let mode = segment.fastest_within(self.mode(from, id).gauge());
            self.modes[id] = mode.expect("both models have the mode");
        }
        self
    }

    pub fn cost(&self, model: &Model) -> u64 {
        self.modes.indices().map(|segment| self.mode(model, segment).cost).sum()
    }

    /// The wires that a segment of `group` may take.
    pub fn room(&self, model: &Model, group: GroupId) -> Gauge {
        let all = Gauge { rate: Rate::TESTER, width: model.wires };
        self.bus_of.get(group).map_or(all, |&bus| self.buses[bus])
    }

    /// Moves segments in turn to the nearest cheaper mode until the budget holds. False if it cannot.
    pub fn afford(&mut self, model: &Model, random: &mut Random) -> bool {
        let Some(budget) = model.budget else { return true };
        let mut cost = self.cost(model);
        while cost > budget {
            let (before, first) = (cost, random.below(model.groups.len()));
            for group in (first..model.groups.len()).chain(0..first).map(GroupId::new) {
                for &id in &model.groups[group] {
                    let (segment, own) = (&model.segments[id], self.mode(model, id));
                    if cost <= budget || own.cost == 0 {
                        continue;
                    }
                    let fitting = segment.within(self.room(model, group)).rev();
                    let cheaper = fitting.filter(|&mode| segment.modes[mode].cost < own.cost);
                    if let Some(mode) = cheaper.min_by_key(|it| it.abs_diff(self.modes[id])) {
                        cost -= own.cost - segment.modes[mode].cost;
                        self.modes[id] = mode;
                    }
                }
            }
            if cost == before {
                return false;
            }
        }
        true
    }

    /// Puts a group on a bus, in the fastest modes that fit. False if there are none.
    pub fn seat(&mut self, model: &Model, group: GroupId, bus: usize) -> bool {
        self.bus_of[group] = bus;
        model.groups[group].iter().all(|&segment| {
            let mode = model.segments[segment].fastest_within(self.buses[bus]);
            mode.map(|mode| self.modes[segment] = mode).is_some()
        })
    }

    /// The widths that the families use, beyond one each.
    pub fn extra_widths(&self, model: &Model) -> usize {
        let widths = |family: &Vec<SegmentId>| {
            family.iter().map(|&segment| self.mode(model, segment).width).sorted().dedup().count()
        };
        model.families.iter().map(|family| widths(family) - 1).sum()
    }
}
