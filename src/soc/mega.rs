//! A hard mega-core: a core with a TAM and a test of its own, neither of which can change.

use std::path::PathBuf;

/// Its test pins have the role [`MegaTest`](super::Role::MegaTest). By counts they are `wrck`,
/// `tam_in` and `tam_out`, and its other ports are those of any core by counts that has no chains. A
/// generated chip has all of [`TEST_PINS`](super::TEST_PINS) but `tam_clock` and `test_fail`.
#[derive(Clone, Debug)]
pub(crate) struct Mega {
    /// The bits that it takes and gives in each of its cycles. For a generated chip, the width of its
    /// TAM or [`Self::CONTROL_BITS`], whichever is more.
    pub width: u32,
    pub chip: Option<GeneratedChip>,
}

impl Mega {
    /// Outside its schedule, a generated chip's serial port is worked over this many of its wires.
    pub const CONTROL_BITS: u32 = 4;
}

/// A chip that socdft generated. Its test is its whole test program, of `total_cycles`.
#[derive(Clone, Debug)]
pub(crate) struct GeneratedChip {
    /// Its `manifest.json`, with `plan.json` beside it.
    pub manifest: PathBuf,
    /// Where its spec should be. Only a simulation needs it.
    pub spec: PathBuf,
}
