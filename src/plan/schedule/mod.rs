//! The scheduling model: segments that run in one of their modes and share resources.
//!
//! It knows nothing of cores or wrappers. Times are plain counts of cycles, and the limits on a spec
//! keep every sum of them far from overflow.

mod anneal;
mod bound;
mod bus_moves;
mod candidate;
mod decoder;
mod exact;
mod fluid;
mod foothold;
mod load;
mod moves;
mod outlook;
mod pieces;
mod polish;
mod precedence;
mod reduce;
mod score;
mod search;
mod segment;
mod series;
mod starts;
#[cfg(test)]
mod tests;
mod timeline;

use std::collections::BTreeMap;

use index_vec::{IndexVec, define_index_type, index_vec};
use itertools::Itertools;

pub(crate) use bound::{lower_bound, proved_bound};
pub(crate) use outlook::{MILLI, Outlook, Risk};
pub(crate) use precedence::Predecessors;
pub(crate) use search::{Obstacle, search};
pub(crate) use segment::*;
pub(crate) use series::Stages;
pub(crate) use timeline::Bookings;

use crate::units::Rate;

define_index_type! { pub(crate) struct SegmentId = u32; }
define_index_type! { pub(crate) struct ResourceId = u32; }
define_index_type! { pub(crate) struct GroupId = u32; }

/// The bandwidth of one wire at the tester's rate.
pub(crate) const FULL_WIRE: u64 = share(Rate::TESTER);

/// The bandwidth of one wire at `rate`.
pub(crate) const fn share(rate: Rate) -> u64 {
    1 << (rate.0 - Rate::SLOWEST.0)
}

/// The objective is the earliest last end or, if a segment has a risk, the earliest expected end. Then
/// it is the least cost.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// The capacity of the cumulative resource of which each mode takes its `width` times its `rate`.
    pub wires: u32,
    /// The most wires of all buses together, whatever their rates. At least `wires`.
    pub internal_wires: u32,
    /// The cycles for which a mode with wires runs before its first step, and again after its last. Slow
    /// steps begin at multiples of their length.
    pub lead: u64,
    /// A resource that is not renewed: the most that the chosen modes may cost together.
    pub budget: Option<u64>,
    pub topology: Topology,
    pub timing: Timing,
    pub resources: IndexVec<ResourceId, Resource>,
    pub segments: IndexVec<SegmentId, Segment>,
    /// Segments that share a bus. Each segment that takes wires is in one group.
    pub groups: IndexVec<GroupId, Vec<SegmentId>>,
    /// Segments that should have equal widths where that costs no time.
    pub families: Vec<Vec<SegmentId>>,
    /// Segments of which none runs between two pieces of another. They share an exclusive resource.
    pub hosts: Vec<Vec<SegmentId>>,
    /// Segments with one mode and no wires that do not split. A precedence links each to the next.
    pub series: Vec<Vec<SegmentId>>,
    /// They form no cycle.
    pub precedences: Vec<Precedence>,
    /// The work of the search, as a multiple of the usual. With none, it only builds by rule.
    pub effort: u32,
}

impl Model {
    /// With no segment and no limit but the wires.
    pub fn new(wires: u32) -> Self {
        Self {
            wires,
            internal_wires: wires,
            lead: 0,
            budget: None,
            topology: Topology::Free,
            timing: Timing::RunToCompletion,
            resources: IndexVec::new(),
            segments: IndexVec::new(),
            groups: IndexVec::new(),
            families: Vec::new(),
            hosts: Vec::new(),
            series: Vec::new(),
            precedences: Vec::new(),
            effort: 1,
        }
    }

    /// The most wires that one more bus can have at `rate`.
    pub fn room(&self, buses: &[Gauge], rate: Rate) -> u32 {
        let bandwidth =
            u64::from(self.wires) * FULL_WIRE - buses.iter().map(Gauge::bandwidth).sum::<u64>();
        let wires = self.internal_wires - buses.iter().map(|bus| bus.width).sum::<u32>();
        (bandwidth / share(rate)).min(wires.into()) as u32
    }

    /// The first time from `start` on at which a mode of `rate` may start.
    #[inline]
    pub fn aligned(&self, start: u64, rate: Rate) -> u64 {
        start + ((start + self.lead).wrapping_neg() & (rate.divider() - 1))
    }

    /// Those of the modes with wires, the slowest first.
    fn rates(&self) -> Vec<Rate> {
        let modes = self.groups.iter().flatten().flat_map(|&id| self.segments[id].modes.iter());
        modes.map(|mode| mode.rate).dedup().unique().sorted().collect()
    }

    /// The time that a group takes on a bus, if it fits.
    fn duration_on(&self, group: GroupId, gauge: Gauge) -> Option<u64> {
        let segments = self.groups[group].iter().map(|&segment| &self.segments[segment]);
        segments.map(|it| Some(it.modes[it.fastest_within(gauge)?].duration)).sum()
    }

    /// The area of a group in its first modes.
    fn size_of(&self, group: GroupId) -> u128 {
        self.groups[group].iter().map(|&segment| self.segments[segment].modes[0].area()).sum()
    }

    fn has_rates(&self) -> bool {
        self.rates().iter().any(|&rate| rate != Rate::TESTER)
    }

    fn has_risks(&self) -> bool {
        self.segments.iter().any(|it| it.risk.is_some() || it.skip.is_some_and(|skip| skip < 1.0))
    }

    fn preempts(&self) -> bool {
        self.timing == Timing::Preemptive
            && self.segments.iter().any(|it| it.splits && it.units > 1)
    }

    /// Whether the order of the segments on one bus can make a difference.
    fn is_ordered(&self) -> bool {
        !self.resources.is_empty()
            || !self.precedences.is_empty()
            || self.timing == Timing::Sessions
            || self.has_risks()
    }

    /// Whether the shortest session is always the best, and the decoder can find its modes alone.
    fn levels_sessions(&self) -> bool {
        self.topology == Topology::Free && self.budget.is_none() && !self.has_risks()
    }

    fn group_of(&self) -> IndexVec<SegmentId, Option<GroupId>> {
        let mut group_of = index_vec![None; self.segments.len()];
        for (group, segments) in self.groups.iter_enumerated() {
            segments.iter().for_each(|&segment| group_of[segment] = Some(group));
        }
        group_of
    }
}

/// How the wires are shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topology {
    /// A segment starts whenever enough wires are free. All modes are at the tester's rate.
    Free,
    /// The wires are divided once into buses, each of which runs one segment at a time, at its own
    /// rate. A segment waits `neighbour_delay` steps for every group before it on its bus, and again
    /// for every one after it.
    Buses { neighbour_delay: u64 },
}

/// When segments may start: what a spec calls its discipline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Timing {
    /// Together with others, once all earlier ones have ended.
    Sessions,
    /// At any time.
    RunToCompletion,
    /// At any time, and in several pieces if the segment splits.
    Preemptive,
}

/// `after` starts no sooner than `lag` after the end of `before`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precedence {
    pub before: SegmentId,
    pub after: SegmentId,
    pub lag: u64,
    /// And no later than this. Only between neighbours in a series, and not with sessions. `after` then
    /// waits for nothing else.
    pub most: Option<u64>,
}

impl Precedence {
    /// With any time in between.
    pub fn new(before: SegmentId, after: SegmentId) -> Self {
        Self { before, after, lag: 0, most: None }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Resource {
    Exclusive,
    Cumulative { capacity: u64 },
}

impl Resource {
    pub fn capacity(self) -> u64 {
        match self {
            Self::Exclusive => 1,
            Self::Cumulative { capacity } => capacity,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// That of a split segment runs from its first start to its last end.
    pub slots: IndexVec<SegmentId, Slot>,
    /// The slots and units of each segment that is split, in the order of time.
    pub pieces: BTreeMap<SegmentId, Vec<(Slot, u64)>>,
    /// The groups on each bus, in order. A bus is as wide as its widest segment, and has their rate.
    pub buses: Vec<Vec<GroupId>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slot {
    pub start: u64,
    pub end: u64,
    pub width: u32,
    pub rate: Rate,
}
