//! The power that a plan draws.

use std::ops::Add;

use itertools::Itertools;

use super::schedule::share;
use super::{Plan, PlannedTest};
use crate::soc::{Core, Soc, Test};
use crate::units::{Cycles, Power, Rate};

/// `power` at `rate`, in a unit that keeps it exact.
pub(super) fn draw(power: Power, rate: Rate) -> u128 {
    u128::from(power.millionths()) * u128::from(share(rate))
}

impl PlannedTest {
    /// What `test` draws at its pace, or at the rates of its bus and of its domains.
    pub fn power(&self, soc: &Soc, core: &Core, test: &Test) -> Power {
        if let Some((packets, bus)) = self.packets.zip(soc.tam.packet) {
            let full = u128::from(test.power.millionths()) * u128::from(packets.pace);
            return Power::from_millionths(full.div_ceil(bus.full_pace().into()));
        }
        let domains = core.domains.iter().zip(&self.virtual_cores);
        let of_domains = domains.map(|(it, shift)| it.power.at(Rate::divided_by(shift.divider)));
        of_domains.fold(test.power.at(self.rate), Power::add)
    }
}

impl Plan {
    /// What is drawn from each start or end of a test until the next.
    pub fn power_profile(&self, soc: &Soc) -> Vec<(Cycles, Power)> {
        let changes = self.pieces().flat_map(|((instance, test), piece)| {
            let core = soc.core_of(instance);
            let draw = i128::from(piece.power(soc, core, &core.tests[test]).millionths());
            [(piece.start, draw), (piece.end, -draw)]
        });
        let (changes, mut drawn) = (changes.sorted().collect_vec(), 0);
        let level = |together: &[(Cycles, i128)]| {
            drawn += together.iter().map(|&(_, change)| change).sum::<i128>();
            (together[0].0, Power::from_millionths(drawn.unsigned_abs()))
        };
        changes.chunk_by(|a, b| a.0 == b.0).map(level).collect()
    }

    pub fn peak_power(&self, soc: &Soc) -> Power {
        self.power_profile(soc).into_iter().map(|(_, power)| power).max().unwrap_or_default()
    }
}
