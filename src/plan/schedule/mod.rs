//! The scheduling model: segments that run in one of their modes and share resources.
//!
//! It knows nothing of cores or wrappers. Times are plain counts of cycles, and the limits on a spec
//! keep every sum of them far from overflow.

mod anneal;
mod bound;
mod candidate;
mod decoder;
mod foothold;
mod moves;
mod polish;
mod reduce;
mod search;
mod starts;
#[cfg(test)]
mod tests;
mod timeline;

use std::iter::Chain;
use std::ops::Range;
use std::slice::Iter;
use std::sync::Arc;

use index_vec::{IndexVec, define_index_type, index_vec};
use itertools::Itertools;

pub(crate) use bound::lower_bound;
pub(crate) use search::{Obstacle, search};
pub(crate) use timeline::Bookings;

use crate::units::Rate;

define_index_type! { pub(crate) struct SegmentId = u32; }
define_index_type! { pub(crate) struct ResourceId = u32; }
define_index_type! { pub(crate) struct GroupId = u32; }

/// The bandwidth of one wire at the tester's rate.
pub(crate) const WHOLE: u64 = share(Rate::TESTER);

/// The bandwidth of one wire at `rate`.
pub(crate) const fn share(rate: Rate) -> u64 {
    1 << (rate.0 - Rate::SLOWEST.0)
}

/// The objective is the earliest last end, and then the least cost.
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
    pub discipline: Discipline,
    pub resources: IndexVec<ResourceId, Resource>,
    pub segments: IndexVec<SegmentId, Segment>,
    /// Segments that share a bus. Each segment that takes wires is in one group.
    pub groups: IndexVec<GroupId, Vec<SegmentId>>,
    /// Segments that should have equal widths where that costs no time.
    pub families: Vec<Vec<SegmentId>>,
}

impl Model {
    /// The most wires that one more bus can have at `rate`.
    pub fn room(&self, buses: &[Gauge], rate: Rate) -> u32 {
        let bandwidth =
            u64::from(self.wires) * WHOLE - buses.iter().map(Gauge::bandwidth).sum::<u64>();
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

    fn group_of(&self) -> IndexVec<SegmentId, Option<GroupId>> {
        let mut group_of = index_vec![None; self.segments.len()];
        for (group, segments) in self.groups.iter_enumerated() {
            segments.iter().for_each(|&segment| group_of[segment] = Some(group));
        }
        group_of
    }
}

/// What limits the starts, beyond the resources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Discipline {
    /// A segment starts whenever enough wires are free. All modes are at the tester's rate.
    Free,
    /// The wires are divided once into buses, each of which runs one segment at a time, at its own
    /// rate. A segment waits `neighbour_delay` steps for every group before it on its bus, and again
    /// for every one after it.
    Buses { neighbour_delay: u64 },
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Resource {
    Exclusive,
    Cumulative { capacity: u64 },
}

impl Resource {
    fn capacity(self) -> u64 {
        match self {
            Self::Exclusive => 1,
            Self::Cumulative { capacity } => capacity,
        }
    }
}

/// Some wires at one rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Gauge {
    pub rate: Rate,
    pub width: u32,
}

impl Gauge {
    fn bandwidth(&self) -> u64 {
        u64::from(self.width) * share(self.rate)
    }
}

/// Work that runs without a break.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    /// At least one, in the order of their gauges. At one rate, each is wider than the one before and
    /// no longer. Width zero is an only mode, at the tester's rate and at no cost.
    pub modes: Arc<[Mode]>,
    /// Held throughout, in any mode.
    pub demands: Vec<Demand>,
}

impl Segment {
    /// The index of the shortest mode that fits `gauge`.
    #[inline]
    pub fn fastest_within(&self, gauge: Gauge) -> Option<usize> {
        let last = self.modes.partition_point(|mode| mode.gauge() <= gauge).checked_sub(1)?;
        (self.modes[last].rate == gauge.rate).then_some(last)
    }

    /// All that it holds in `mode`.
    #[inline]
    pub fn demands_in<'a>(&'a self, mode: &'a Mode) -> Demands<'a> {
        self.demands.iter().chain(&mode.demands)
    }

    /// The indices of the modes that fit `gauge`.
    pub fn within(&self, gauge: Gauge) -> Range<usize> {
        let first = self.modes.partition_point(|mode| mode.rate < gauge.rate);
        first..self.modes.partition_point(|mode| mode.gauge() <= gauge)
    }

    fn fastest(&self) -> &Mode {
        &self.modes[self.leanest_within(0)]
    }

    /// The index of the mode of least area that lasts no longer than `limit`, or of the fastest.
    fn leanest_within(&self, limit: u64) -> usize {
        let leanest =
            self.modes.iter().position_min_by_key(|it| (it.duration.max(limit), it.area()));
        leanest.expect("a segment has a mode")
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Mode {
    pub width: u32,
    pub rate: Rate,
    /// At least one. At a slow rate, whole steps and twice the model's `lead`.
    pub duration: u64,
    /// Out of the model's `budget`.
    pub cost: u64,
    /// Held throughout, of other resources than the segment's own demands.
    pub demands: Vec<Demand>,
}

impl Mode {
    #[inline]
    pub fn gauge(&self) -> Gauge {
        Gauge { rate: self.rate, width: self.width }
    }

    /// Bandwidth times duration.
    pub fn area(&self) -> u128 {
        u128::from(self.gauge().bandwidth()) * u128::from(self.duration)
    }
}

pub(crate) type Demands<'a> = Chain<Iter<'a, Demand>, Iter<'a, Demand>>;

/// At least one, and at most the resource's capacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Demand {
    pub resource: ResourceId,
    pub amount: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub slots: IndexVec<SegmentId, Slot>,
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
