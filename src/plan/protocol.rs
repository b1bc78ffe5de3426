//! What the tester does before and after the scheduled tests.

use crate::soc::Soc;
use crate::units::Cycles;

#[derive(Clone, Debug)]
pub(crate) struct Protocol(Cycles);

impl Protocol {
    pub fn of(soc: &Soc) -> Self {
        Self(Cycles(soc.instances.len() as u64))
    }

    /// `total_cycles` less `test_cycles`.
    pub fn overhead(&self) -> Cycles {
        self.0
    }
}
