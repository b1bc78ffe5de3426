//! Quantities with a unit. All are exact, so that a plan is the same on every machine.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A time or a duration, in tester cycles.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub(crate) struct Cycles(pub u64);

impl Add for Cycles {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Cycles {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Cycles {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Sum for Cycles {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self(0), Add::add)
    }
}

impl fmt::Display for Cycles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Power in the user's own unit, kept in millionths of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Power(u64);

impl Power {
    const DECIMALS: u32 = 6;
    /// The largest power, in whole units. The sum of a few still fits 64 bits.
    pub const MAX_UNITS: u64 = 1_000_000_000_000;

    pub fn millionths(self) -> u64 {
        self.0
    }
}

impl FromStr for Power {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        parse_decimal(text, Self::DECIMALS)
            .filter(|&value| value <= Self::MAX_UNITS * 10u64.pow(Self::DECIMALS))
            .map(Self)
            .ok_or_else(|| {
                format!(
                    "a power is a number from 0 to {} with at most {} decimals",
                    Self::MAX_UNITS,
                    Self::DECIMALS
                )
            })
    }
}

impl fmt::Display for Power {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format_decimal(self.0, Self::DECIMALS))
    }
}

/// Reads `12`, `0.5` or `1.5e3` as a whole number of `10^-decimals`, unless that would round.
fn parse_decimal(text: &str, decimals: u32) -> Option<u64> {
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<i8>().ok()?),
        None => (text, 0),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: u128 = format!("{whole}{fraction}").parse().ok()?;
    let shift = i64::from(decimals) + i64::from(exponent) - i64::try_from(fraction.len()).ok()?;
    let scale = 10u128.checked_pow(u32::try_from(shift.abs()).ok()?)?;
    let value = if shift >= 0 {
        digits.checked_mul(scale)?
    } else {
        digits.is_multiple_of(scale).then(|| digits / scale)?
    };
    value.try_into().ok()
}

fn format_decimal(value: u64, decimals: u32) -> String {
    let scale = 10u64.pow(decimals);
    let width = decimals as usize;
    let text = format!("{}.{:0width$}", value / scale, value % scale);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_are_exact() {
        for (text, shown) in [("0", "0"), ("1500", "1500"), ("0.10", "0.1"), ("1.5e3", "1500")] {
            assert_eq!(text.parse::<Power>().unwrap().to_string(), shown);
        }
        for text in ["", "-1", "0.0000001", "1e13", "1e", "nan", "1,5"] {
            assert!(text.parse::<Power>().is_err(), "{text}");
        }
    }
}
