//! How good a schedule is.

use super::{FULL_WIRE, Slot, share};

/// The cost of a cycle of makespan past the deadline. A cycle of work on all wires there costs one.
const MAKESPAN_WEIGHT: f64 = 0.25;

/// The makespan alone would make most changes look alike, so the cost also charges for all the area
/// past a deadline.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    /// What the search makes least: the makespan, or the expected time.
    pub value: u64,
    pub cost: f64,
}

impl Score {
    pub const EMPTY: Self = Self { value: 0, cost: 0.0 };

    /// With one more slot, in a model of which one wire is the share `per_wire`.
    #[inline]
    pub fn with(self, slot: Slot, deadline: u64, per_wire: f64) -> Self {
        let makespan = self.value.max(slot.end);
        if slot.end <= deadline {
            return Self { value: makespan, ..self };
        }
        let wires = f64::from(slot.width.max(1)) * (share(slot.rate) as f64 / FULL_WIRE as f64);
        let area = (slot.end - slot.start.max(deadline)) as f64 * wires;
        let longer = (makespan - self.value.max(deadline)) as f64;
        Self { value: makespan, cost: self.cost + area * per_wire + MAKESPAN_WEIGHT * longer }
    }

    /// Where nothing but the value tells one schedule from another.
    pub fn plain(value: u64, deadline: u64) -> Self {
        Self { value, cost: value.saturating_sub(deadline) as f64 }
    }
}
