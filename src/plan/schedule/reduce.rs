//! Smaller models with the same segments: with fewer modes, or without resources that never matter.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::{Demand, Mode, Model, ResourceId, Topology};
use crate::units::Rate;

impl Model {
    /// With only the modes at `rates` that the budget could pay for. `None` if a segment has none.
    pub(super) fn within(&self, rates: RangeInclusive<Rate>) -> Option<Self> {
        let part = self.map_modes(|modes| {
            modes.iter().filter(|mode| rates.contains(&mode.rate)).cloned().collect()
        });
        let least = |modes: &[Mode]| modes.iter().map(|mode| mode.cost).min();
        let needed: u64 = part.segments.iter().map(|it| least(&it.modes)).sum::<Option<_>>()?;
        let Some(budget) = self.budget else { return Some(part) };
        let spare = budget.checked_sub(needed)?;
        Some(part.map_modes(|modes| {
            let least = least(modes).unwrap_or(0);
            modes.iter().filter(|mode| mode.cost - least <= spare).cloned().collect()
        }))
    }

    /// Under `topology`, without the resources that are enough for all their users at once, nor those
    /// that only one group uses where its bus does their job.
    pub(super) fn lean(&self, topology: Topology) -> Self {
        let mut users = index_vec![(0, Vec::new()); self.resources.len()];
        for (segment, group) in self.segments.iter().zip(self.group_of()) {
            let demands = segment.modes.iter().flat_map(|mode| &mode.demands);
            let demands = segment.demands.iter().chain(demands).map(|it| (it.resource, it.amount));
            for (resource, amount) in demands.into_grouping_map().max() {
                users[resource].0 += u128::from(amount);
                users[resource].1.push(group);
            }
        }
        let mut resources = IndexVec::new();
        let kept = users.iter().zip(&self.resources).map(|((total, groups), &resource)| {
            let shared = groups.contains(&None) || !groups.iter().all_equal();
            let scarce = *total > resource.capacity().into();
            (scarce && (shared || topology == Topology::Free)).then(|| resources.push(resource))
        });
        let kept: IndexVec<ResourceId, _> = kept.collect();
        let renumbered = |demands: &[Demand]| {
            let renumber = |it: &Demand| Some(Demand { resource: kept[it.resource]?, ..*it });
            demands.iter().filter_map(renumber).collect()
        };
        let mut lean = self.map_modes(|modes| {
            modes.iter().map(|mode| Mode { demands: renumbered(&mode.demands), ..*mode }).collect()
        });
        lean.segments.iter_mut().for_each(|it| it.demands = renumbered(&it.demands));
        Self { topology, resources, ..lean }
    }

    /// Segments that shared their modes still do.
    pub fn map_modes(&self, map: impl Fn(&[Mode]) -> Arc<[Mode]>) -> Self {
        let (mut model, mut mapped) = (self.clone(), HashMap::new());
        for (new, old) in model.segments.iter_mut().zip(&self.segments) {
            new.modes = mapped.entry(old.modes.as_ptr()).or_insert_with(|| map(&old.modes)).clone();
        }
        model
    }
}
