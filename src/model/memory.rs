//! The register of a memory under WS_BIST.
//!
//! The model is a chip that passes. An array with spares may do so after a repair, so what its test has
//! found is unknown.

use std::collections::VecDeque;

use super::Logic;
use crate::soc::memory::{Array, Engine, Field};

pub(super) struct Register<'a> {
    engine: &'a Engine,
    /// The first is nearest `wso`.
    bits: VecDeque<Logic>,
    /// Whether nothing has been shifted in since the repair was last forgotten, and since the test ran.
    is_forgotten: bool,
    is_tested: bool,
    /// The steps that the block which runs has had.
    steps: u64,
}

impl<'a> Register<'a> {
    /// `wrstn` leaves the repair alone.
    pub fn reset(engine: &'a Engine) -> Self {
        let bits = vec![Logic::Zero; engine.register_length() as usize].into();
        let mut register = Self { engine, bits, is_forgotten: false, is_tested: false, steps: 0 };
        register.release();
        register
    }

    pub fn scan_out(&self) -> Logic {
        self.bits[0]
    }

    pub fn shift(&mut self, wsi: Logic) {
        self.bits.pop_front();
        self.bits.push_back(wsi);
        (self.is_forgotten, self.is_tested) = (false, false);
    }

    /// In functional mode the fuse ports rule the repair.
    pub fn release(&mut self) {
        if !std::mem::replace(&mut self.is_forgotten, true) {
            self.fill(|_, field| field.is_repair().then_some(Logic::Unknown));
        }
    }

    /// The schedule does not run, so the controller is at its start.
    pub fn stop(&mut self) {
        self.steps = 0;
    }

    /// A step of a block of so many `cycles`. Gives the verdict, which is a pass only in the last.
    pub fn test(&mut self, cycles: u64) -> Logic {
        if !std::mem::replace(&mut self.is_tested, true) {
            self.fill(|array, field| {
                let may_be_set = array.has_spares() && field != Field::Unrepaired;
                Some(if may_be_set { Logic::Unknown } else { Logic::Zero })
            });
        }
        self.steps = (self.steps + 1) % cycles;
        (self.steps == 0).into()
    }

    fn fill(&mut self, level: impl Fn(&Array, Field) -> Option<Logic>) {
        for (array, field, places) in self.engine.fields() {
            if let Some(level) = level(array, field) {
                places.for_each(|place| self.bits[place as usize] = level);
            }
        }
    }
}
