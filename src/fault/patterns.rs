//! Patterns: what their bits mean, and where a simulation gets them.

use std::ops::Range;

use crate::random::Random;

/// The parts of a pattern, one after the other.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// What the chains load into each flip-flop.
    pub state: Range<usize>,
    /// The data inputs in the cycle that captures the response.
    pub inputs: Range<usize>,
    /// The data inputs in the cycle before. Empty for stuck-at faults.
    pub launch_inputs: Range<usize>,
    /// What enters each chain in that cycle, if it is a shift.
    pub scan_in: Range<usize>,
}

impl Layout {
    pub(super) fn new(lengths: [usize; 4]) -> Self {
        let mut end = 0;
        let [state, inputs, launch_inputs, scan_in] = lengths.map(|length| {
            end += length;
            end - length..end
        });
        Self { state, inputs, launch_inputs, scan_in }
    }

    pub fn width(&self) -> usize {
        self.scan_in.end
    }
}

/// A sequence of patterns that threads can read in any order.
pub(crate) trait Patterns: Sync {
    fn count(&self) -> u64;

    /// Gives a word for each bit of a pattern. Its bit `i` belongs to pattern `64 * group + i`.
    fn group(&self, group: u64, words: &mut [u64]);
}

/// A longer sequence of one seed starts with the shorter.
pub(crate) struct RandomPatterns {
    pub seed: u64,
    pub count: u64,
}

impl Patterns for RandomPatterns {
    fn count(&self) -> u64 {
        self.count
    }

    fn group(&self, group: u64, words: &mut [u64]) {
        let mut random = Random::new(Random::new(self.seed).word() ^ group);
        words.fill_with(|| random.word());
    }
}

impl Patterns for Vec<Vec<bool>> {
    fn count(&self) -> u64 {
        self.len() as u64
    }

    fn group(&self, group: u64, words: &mut [u64]) {
        words.fill(0);
        for (place, pattern) in self[64 * group as usize..].iter().take(64).enumerate() {
            words.iter_mut().zip(pattern).for_each(|(word, &bit)| *word |= u64::from(bit) << place);
        }
    }
}
