//! The choices that the search makes. The decoder turns them into times.

use index_vec::IndexVec;
use itertools::Itertools;

use super::{GroupId, Mode, Model, SegmentId};

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    /// Segments pick their starts in this order.
    pub order: Vec<SegmentId>,
    /// Indices into each segment's modes.
    pub modes: IndexVec<SegmentId, usize>,
    /// Empty unless the discipline has buses. They add up to the model's wires.
    pub bus_widths: Vec<u32>,
    /// Empty unless the discipline has buses.
    pub bus_of: IndexVec<GroupId, usize>,
}

impl Candidate {
    /// As `clone_from`, which when derived would allocate.
    pub fn copy_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.modes.raw.clone_from(&other.modes.raw);
        self.bus_widths.clone_from(&other.bus_widths);
        self.bus_of.raw.clone_from(&other.bus_of.raw);
    }

    #[inline]
    pub fn mode(&self, model: &Model, segment: SegmentId) -> Mode {
        model.segments[segment].modes[self.modes[segment]]
    }

    /// Puts a group on a bus, in the fastest modes that fit. False if the bus is too narrow.
    pub fn seat(&mut self, model: &Model, group: GroupId, bus: usize) -> bool {
        self.bus_of[group] = bus;
        model.groups[group].iter().all(|&segment| {
            let mode = model.segments[segment].fastest_within(self.bus_widths[bus]);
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
