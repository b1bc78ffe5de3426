//! Seeded choices.

use std::ops::RangeInclusive;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn roll(&mut self, range: RangeInclusive<u32>) -> u32 {
        range.start() + (self.0.next_u64() % u64::from(range.end() - range.start() + 1)) as u32
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.roll(1..=count) == 1
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.roll(1..=choices.len() as u32) as usize - 1]
    }

    /// A size that is often zero, one or next to a power of two.
    pub fn size(&mut self) -> u32 {
        *self.pick(&[0, 0, 1, 1, 2, 3, 4, 5, 7, 8, 9, 12])
    }
}
