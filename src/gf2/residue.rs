//! Arithmetic modulo a polynomial of degree 256 or less.

use std::array;

use num_bigint::BigUint;

use super::Polynomial;

/// Bit i is the coefficient of x^i.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Residue([u64; 4]);

impl Residue {
    pub const ONE: Self = Self([1, 0, 0, 0]);

    fn bit(self, index: u32) -> bool {
        self.0[index as usize / 64] >> (index % 64) & 1 == 1
    }

    fn plus_if(self, condition: bool, other: Self) -> Self {
        let mask = u64::from(condition).wrapping_neg();
        Self(array::from_fn(|word| self.0[word] ^ other.0[word] & mask))
    }
}

pub(super) struct Modulus {
    degree: u32,
    /// Without x^256, which a shift drops by itself.
    terms: Residue,
}

impl Modulus {
    pub fn new(polynomial: &Polynomial) -> Self {
        let mut terms = Residue::default();
        for &exponent in polynomial.exponents() {
            if let Some(word) = terms.0.get_mut(exponent as usize / 64) {
                *word |= 1 << (exponent % 64);
            }
        }
        Self { degree: polynomial.degree(), terms }
    }

    pub fn power_of_x(&self, exponent: &BigUint) -> Residue {
        (0..exponent.bits()).rev().fold(Residue::ONE, |power, index| {
            let square = self.square(power);
            if exponent.bit(index) { self.times_x(square) } else { square }
        })
    }

    fn square(&self, value: Residue) -> Residue {
        let horner = |sum, index| self.times_x(sum).plus_if(value.bit(index), value);
        (0..self.degree).rev().fold(Residue::default(), horner)
    }

    fn times_x(&self, value: Residue) -> Residue {
        let [a, b, c, d] = value.0;
        let shifted = Residue([a << 1, b << 1 | a >> 63, c << 1 | b >> 63, d << 1 | c >> 63]);
        shifted.plus_if(value.bit(self.degree - 1), self.terms)
    }
}
