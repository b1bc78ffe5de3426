//! The power limit as a resource of the scheduling model.

use crate::plan::power::draw;
use crate::plan::schedule::{Demand, Resource, ResourceId};
use crate::soc::Soc;
use crate::units::Rate;

/// Power is the first resource, where there is a limit.
const POWER: ResourceId = ResourceId::from_raw_unchecked(0);

/// Rounds up for a schedule, and down for a bound.
pub(super) type Divide = fn(u128, u128) -> u128;

/// Measures power as a resource. That is exact unless the limit is in the billions and a slow test's
/// power has a dozen digits.
#[derive(Clone, Copy)]
pub(super) struct Meter {
    limit: u128,
    unit: u128,
}

impl Meter {
    pub fn of(soc: &Soc) -> Option<Self> {
        let limit = draw(soc.power_limit?, Rate::TESTER);
        Some(Self { limit, unit: ((limit >> 62) + 1).next_power_of_two() })
    }

    pub fn resource(self) -> Resource {
        Resource::Cumulative { capacity: (self.limit / self.unit).max(1) as u64 }
    }

    /// `None` if `power` alone is too much.
    pub fn demands(self, power: u128, divide: Divide) -> Option<Vec<Demand>> {
        let demand = Demand { resource: POWER, amount: divide(power, self.unit) as u64 };
        (power <= self.limit).then(|| [demand].into_iter().filter(|it| it.amount > 0).collect())
    }
}
