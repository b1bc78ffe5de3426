//! The test program at the chip's pins, as a stream of vectors.
//!
//! This module picks the stimuli. The golden model gives the expected responses, and whatever it
//! does not know is masked.

mod instructions;
mod pins;
mod production;
mod site;
mod tester;

pub(crate) use pins::{PinBit, Pins};
pub(crate) use production::captures;
pub(crate) use site::{Locator, Site};
pub(crate) use tester::Vector;

use self::tester::Tester;
use crate::hw::Design;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Program {
    /// The chip's test, as planned.
    #[default]
    Production,
    /// Every instruction of every wrapper with random data, checking the functional pins too.
    Instructions,
}

impl Program {
    /// Hands each cycle's vector to `sink`, until that fails.
    pub fn stream<E>(
        self,
        design: &Design,
        pins: &Pins,
        sink: &mut dyn FnMut(&Vector) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut tester = Tester::new(design, pins, sink);
        match self {
            Self::Production => production::run(&mut tester),
            Self::Instructions => instructions::run(&mut tester),
        }
    }
}
