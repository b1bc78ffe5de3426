//! A wrapper's LFSR and MISR, and what steps them.

use super::Logic;
use super::lfsr::Lfsr;
use super::misr::Misr;
use crate::hw::wrapper::bist_blocks;
use crate::soc::Bist;

pub(super) struct BistControl {
    pub chains_only: Logic,
    /// The loads that the running test has completed.
    pub loads: u64,
    pub lfsr: Lfsr,
    misr: Misr,
}

impl BistControl {
    pub fn reset(bist: &Bist) -> Self {
        let (lfsr, misr) = bist_blocks(bist);
        let (mut lfsr, mut misr) = (Lfsr::new(&lfsr), Misr::new(&misr));
        lfsr.reset();
        misr.reset();
        Self { chains_only: Logic::Zero, loads: 0, lfsr, misr }
    }

    pub fn scan_out(&self) -> Logic {
        self.misr.scan_out()
    }

    /// One shift of the WS_BIST register.
    pub fn shift(&mut self, wsi: Logic) {
        self.misr.shift(self.lfsr.scan_out());
        self.lfsr.shift(self.chains_only);
        self.chains_only = wsi;
    }

    /// Takes what a shift pushed out of the chains, unless that may still be unknown.
    pub fn compact(&mut self, responses: &[Logic]) {
        let loads_needed = if self.chains_only == Logic::One { 2 } else { 1 };
        if self.loads >= loads_needed {
            self.misr.step(responses);
        }
    }
}
