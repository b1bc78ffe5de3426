//! Three-valued logic.

use std::ops::{BitAnd, BitOr, BitXor, Not};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Logic {
    Zero,
    One,
    Unknown,
}

impl Logic {
    pub fn known(self) -> Option<bool> {
        (self != Self::Unknown).then_some(self == Self::One)
    }

    /// A multiplexer with this as its select.
    pub fn choose(self, if_one: Self, if_zero: Self) -> Self {
        match self {
            Self::One => if_one,
            Self::Zero => if_zero,
            Self::Unknown => Self::Unknown,
        }
    }
}

impl From<bool> for Logic {
    fn from(bit: bool) -> Self {
        if bit { Self::One } else { Self::Zero }
    }
}

impl Not for Logic {
    type Output = Self;
    fn not(self) -> Self {
        self.choose(Self::Zero, Self::One)
    }
}

impl BitXor for Logic {
    type Output = Self;
    fn bitxor(self, other: Self) -> Self {
        self.choose(!other, other)
    }
}

impl BitAnd for Logic {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        if other == Self::Zero { other } else { self.choose(other, Self::Zero) }
    }
}

impl BitOr for Logic {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

/// Moves every bit one place up, takes `scan_in` at place 0, and gives the bit that fell out.
pub(super) fn shift(bits: &mut [Logic], scan_in: Logic) -> Logic {
    let Some(&last) = bits.last() else { return scan_in };
    bits.copy_within(..bits.len() - 1, 1);
    bits[0] = scan_in;
    last
}
