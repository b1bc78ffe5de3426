//! The scheduling model: segments that run in one of their modes and share resources.
//!
//! It knows nothing of cores or wrappers. Times are plain counts of cycles, and the limits on a spec
//! keep every sum of them far from overflow.

mod anneal;
mod bound;
mod candidate;
mod decoder;
mod moves;
mod search;
mod starts;
#[cfg(test)]
mod tests;
mod timeline;

use std::sync::Arc;

use index_vec::{IndexVec, define_index_type, index_vec};

pub(crate) use bound::lower_bound;
pub(crate) use search::search;
pub(crate) use timeline::Bookings;

define_index_type! { pub(crate) struct SegmentId = u32; }
define_index_type! { pub(crate) struct ResourceId = u32; }
define_index_type! { pub(crate) struct GroupId = u32; }

/// The objective is the earliest last end.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    /// The capacity of the cumulative resource of which each mode takes its own `width`.
    pub wires: u32,
    pub discipline: Discipline,
    pub resources: IndexVec<ResourceId, Resource>,
    pub segments: IndexVec<SegmentId, Segment>,
    /// Segments that share a bus. Each segment that takes wires is in one group.
    pub groups: IndexVec<GroupId, Vec<SegmentId>>,
    /// Segments that should have equal widths where that costs no time.
    pub families: Vec<Vec<SegmentId>>,
}

impl Model {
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
    /// A segment starts whenever enough wires are free.
    Free,
    /// The wires are divided once into buses, each of which runs one segment at a time. A segment
    /// lasts `neighbour_delay` longer for every other group on its bus.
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

/// Work that runs without a break.
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    /// At least one; each is wider and shorter than the one before. Width zero is an only mode.
    pub modes: Arc<[Mode]>,
    /// Held throughout, in any mode.
    pub demands: Vec<Demand>,
}

impl Segment {
    /// The index of the shortest mode that takes no more than `wires`.
    pub fn fastest_within(&self, wires: u32) -> Option<usize> {
        self.modes.partition_point(|mode| mode.width <= wires).checked_sub(1)
    }

    pub fn fastest(&self) -> Mode {
        self.modes[self.modes.len() - 1]
    }

    /// The index of the mode of least area that lasts no longer than `limit`, or of the fastest.
    fn leanest_within(&self, limit: u64) -> usize {
        let first = self.modes.partition_point(|mode| mode.duration > limit);
        let leanest = (first..self.modes.len()).min_by_key(|&mode| self.modes[mode].area());
        leanest.unwrap_or(self.modes.len() - 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mode {
    pub width: u32,
    /// At least one.
    pub duration: u64,
}

impl Mode {
    pub fn area(self) -> u128 {
        u128::from(self.width) * u128::from(self.duration)
    }
}

/// At least one, and at most the resource's capacity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Demand {
    pub resource: ResourceId,
    pub amount: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub slots: IndexVec<SegmentId, Slot>,
    /// The groups on each bus. A bus is as wide as its widest segment.
    pub buses: Vec<Vec<GroupId>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slot {
    pub start: u64,
    pub end: u64,
    pub width: u32,
}
