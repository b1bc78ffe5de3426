//! How stimuli may be compressed, and what that should achieve.

use super::{CoreId, TestId};

#[derive(Clone, Debug)]
pub(crate) struct Compression {
    pub selective: bool,
    pub repeat: bool,
    /// In millionths: what a cycle counts for. A stored bit counts for the rest of one.
    pub time_weight: u64,
    /// The tests that may be compressed if their patterns have free bits, in rising order.
    pub tests: Vec<(CoreId, TestId)>,
}

impl Compression {
    pub const WHOLE: u64 = 1_000_000;

    /// In millionths.
    pub fn cost(&self, cycles: u64, bits: u64) -> u128 {
        u128::from(self.time_weight) * u128::from(cycles)
            + u128::from(Self::WHOLE - self.time_weight) * u128::from(bits)
    }
}
