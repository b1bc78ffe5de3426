//! Deals a test's given patterns out to its wrapper chains.

use crate::hw::{Design, Slot};
use crate::plan::{Place, places};
use crate::soc::Pattern;

pub(super) struct Loads<'a> {
    /// From the first that this test or piece loads.
    patterns: &'a [Pattern],
    chains: Vec<Vec<Place>>,
}

impl<'a> Loads<'a> {
    /// `None` for a test whose patterns are only counted.
    pub fn of(design: &'a Design, slot: &Slot) -> Option<Self> {
        let (core, planned) = (design.soc.core_of(slot.instance), design.planned(slot));
        let (test, first) = (&core.tests[slot.test], planned.part.map_or(0, |part| part.first));
        let patterns = &test.given.as_deref()?.patterns[first as usize..];
        Some(Self { patterns, chains: places(core, test, &planned.chains) })
    }

    /// What enters a chain when `later` more shifts of a pattern's load follow. Low where it does not matter.
    pub fn bit(&self, pattern: u64, chain: usize, later: u64) -> bool {
        let place = self.chains[chain].get(later as usize);
        place
            .zip(self.patterns.get(pattern as usize))
            .is_some_and(|(place, pattern)| place.read(pattern))
    }
}
