//! The test program at the chip's pins, as a stream of vectors.
//!
//! This module picks the stimuli. The golden model gives the expected responses, and whatever it
//! does not know is masked.

mod inner_chips;
mod instructions;
mod loads;
mod packets;
mod pins;
mod production;
mod recording;
mod site;
mod tap;
mod tester;
mod traffic;

use index_vec::IndexVec;

pub(crate) use inner_chips::target;
pub(crate) use pins::{Control, PinBit, Pins, Signal};
pub(crate) use production::captures;
pub(crate) use site::{Locator, Site};
pub(crate) use tester::Vector;

use self::tester::Tester;
use crate::diagnostic::Diagnostic;
use crate::hw::Design;
use crate::model::Recording;
use crate::soc::{CoreId, Soc};
use crate::units::Rate;

/// The chip that a program is for.
pub(crate) struct Target<'a> {
    pub design: Design<'a>,
    pub pins: Pins,
    /// The program of each core that is a generated chip.
    pub recordings: IndexVec<CoreId, Option<Recording>>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    OnTester,
    /// With its JTAG pins on a player, its cores' resets asserted and `tam_in` low.
    OnBoard,
    /// Inside another chip, which hides its functional pins from the tester, and may have reset its cores.
    Embedded {
        is_reset: bool,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Program {
    /// The chip's test, as planned.
    #[default]
    Production,
    /// Every instruction of every wrapper with random data, checking the functional pins too.
    Instructions,
    /// The chip's test through its JTAG pins alone, as in the SVF.
    Jtag,
}

impl Program {
    /// Refuses a chip that cannot run it.
    pub fn check(self, design: &Design) -> Result<(), Diagnostic> {
        if self == Self::Jtag { tap::check_serial(design) } else { Ok(()) }
    }

    /// Hands each cycle's vector to `sink`, until that fails.
    pub fn stream<E>(
        self,
        target: &Target,
        sink: &mut dyn FnMut(&Vector) -> Result<(), E>,
    ) -> Result<(), E> {
        let place = if self == Self::Jtag { Place::OnBoard } else { target.place };
        let mut tester = Tester::new(target, place, sink);
        match self {
            Self::Production => production::run(&mut tester),
            Self::Instructions if target.design.soc.jtag.is_some() => {
                tap::exercise::run(&mut tester)
            }
            Self::Instructions => instructions::run(&mut tester),
            Self::Jtag => tap::run_serial(&mut tester),
        }
    }
}

/// A tester cycle in picoseconds, in whole steps of the bench and of any faster test clock. Unless the
/// spec says otherwise it is long, so that delays in a core's RTL stay well inside it.
pub(crate) fn period(soc: &Soc) -> u64 {
    let steps = 10 * Rate::FASTEST.multiplier();
    soc.tester_frequency
        .map_or(100_000, |tester| (tester.picoseconds(1) as u64).next_multiple_of(steps))
}
