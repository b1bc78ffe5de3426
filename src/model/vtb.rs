//! A virtual test bus: its state machine, its DIU and its MIU.

use super::Logic;
use crate::hw::wrapper;
use crate::soc::DomainId;

pub(super) struct Vtb<'a> {
    pub design: &'a wrapper::Vtb,
    /// The cycle of the load.
    pub cycle: u64,
    /// The bit that each line took last.
    pub lines: Vec<Logic>,
}

impl<'a> Vtb<'a> {
    pub fn unknown(design: &'a wrapper::Vtb) -> Self {
        Self { design, cycle: 0, lines: vec![Logic::Unknown; design.lanes.len()] }
    }

    /// One cycle of a load. Gives the domains that shift in it.
    pub fn step(&mut self, wpi: &[Logic], keeps_last_shift: bool) -> Vec<DomainId> {
        let (design, cycle) = (self.design, self.cycle);
        for (line, wire) in design.due(cycle) {
            self.lines[line] = wpi[wire];
        }
        self.cycle = (cycle + 1) % design.cycles;
        let shifting = design.domains.iter_enumerated().filter(|(_, domain)| {
            let is_kept = keeps_last_shift && cycle + 1 == domain.cycles.end;
            domain.cycles.contains(&cycle)
                && (cycle + 1 - domain.cycles.start) % domain.divider == 0
                && !is_kept
        });
        shifting.map(|(domain, _)| domain).collect()
    }
}
