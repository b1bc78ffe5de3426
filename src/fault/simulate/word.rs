//! A bit for each of many patterns.

use std::ops::{BitAnd, BitOr, BitXor};

pub(in crate::fault) trait Word:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self>
{
    /// How many groups of 64 patterns it holds.
    const GROUPS: usize;

    fn splat(group: u64) -> Self;
    fn groups_mut(&mut self) -> &mut [u64];
    fn is_zero(self) -> bool;
}

impl Word for u64 {
    const GROUPS: usize = 1;

    #[inline(always)]
    fn splat(group: u64) -> Self {
        group
    }

    fn groups_mut(&mut self) -> &mut [u64] {
        std::slice::from_mut(self)
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self == 0
    }
}

/// One cache line, in whatever vectors every processor of the target has.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Wide([u64; 8]);

impl Word for Wide {
    const GROUPS: usize = 8;

    #[inline(always)]
    fn splat(group: u64) -> Self {
        Self([group; 8])
    }

    fn groups_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        let [a, b, c, d, e, f, g, h] = self.0;
        a | b | c | d | e | f | g | h == 0
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Wide {
            type Output = Self;
            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for group in 0..8 {
                    self.0[group] = self.0[group].$method(other.0[group]);
                }
                self
            }
        }
    };
}

operator!(BitAnd, bitand);
operator!(BitOr, bitor);
operator!(BitXor, bitxor);
