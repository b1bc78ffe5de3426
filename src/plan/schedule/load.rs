//! What the segments that run at one moment hold together.

use index_vec::IndexVec;

use super::{Demand, FULL_WIRE, Mode, Model, ResourceId, Segment};

#[derive(Clone, Debug)]
pub(super) struct Load {
    /// What is left of the bandwidth, and of each resource. Less than nothing where too much is held.
    bandwidth: i64,
    resources: IndexVec<ResourceId, i128>,
    /// The resources of which too much is held.
    exceeded: u32,
}

impl Load {
    pub fn new(model: &Model) -> Self {
        let resources = model.resources.iter().map(|it| i128::from(it.capacity())).collect();
        Self { bandwidth: i64::from(model.wires) * FULL_WIRE as i64, resources, exceeded: 0 }
    }

    pub fn is_within_limits(&self) -> bool {
        self.bandwidth >= 0 && self.exceeded == 0
    }

    pub fn has_room(&self, segment: &Segment, mode: &Mode) -> bool {
        self.bandwidth >= mode.gauge().bandwidth() as i64
            && segment.demands_in(mode).all(|it| self.resources[it.resource] >= it.amount.into())
    }

    #[inline]
    pub fn add(&mut self, segment: &Segment, mode: &Mode) {
        self.change(segment, mode, -1);
    }

    #[inline]
    pub fn remove(&mut self, segment: &Segment, mode: &Mode) {
        self.change(segment, mode, 1);
    }

    #[inline]
    fn change(&mut self, segment: &Segment, mode: &Mode, sign: i64) {
        self.bandwidth += sign * mode.gauge().bandwidth() as i64;
        for &Demand { resource, amount } in segment.demands_in(mode) {
            let left = &mut self.resources[resource];
            self.exceeded -= u32::from(*left < 0);
            *left += i128::from(sign) * i128::from(amount);
            self.exceeded += u32::from(*left < 0);
        }
    }
}
