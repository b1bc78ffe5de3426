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

impl Cycles {
    /// Rounded up, so that only what meets the bound shows no gap.
    pub fn percent_above(self, bound: Self) -> String {
        let gap = (u128::from((self - bound).0) * 10_000).div_ceil(bound.0.max(1).into());
        format!("{}.{:02}", gap / 100, gap % 100)
    }
}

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

    /// A sum that may be too large to keep, and is then the largest power that can be.
    pub fn from_millionths(millionths: u128) -> Self {
        Self(millionths.try_into().unwrap_or(u64::MAX))
    }

    /// What draws this at the tester's rate draws at `rate`, rounded up to a millionth.
    pub fn at(self, rate: Rate) -> Self {
        Self((self.0 * rate.multiplier()).div_ceil(rate.divider()))
    }
}

impl Add for Power {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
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

/// A limit on power, or `none`. It is text in JSON too, since a number there would not be exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct PowerLimit(pub Option<Power>);

impl FromStr for PowerLimit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        (text != "none").then(|| text.parse()).transpose().map(Self)
    }
}

impl fmt::Display for PowerLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(power) => power.fmt(f),
            None => f.pad("none"),
        }
    }
}

impl TryFrom<String> for PowerLimit {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<PowerLimit> for String {
    fn from(limit: PowerLimit) -> Self {
        limit.to_string()
    }
}

/// A frequency in whole hertz, from 1 kHz to 100 GHz.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Hertz(pub u64);

impl Hertz {
    const UNITS: [(&str, u32); 4] = [("GHz", 9), ("MHz", 6), ("kHz", 3), ("Hz", 0)];
    const RANGE: std::ops::RangeInclusive<u64> = 1_000..=100_000_000_000;

    /// How many times faster this is than `slower`, to the nearest.
    pub fn over(self, slower: Self) -> u64 {
        (self.0 + slower.0 / 2) / slower.0
    }

    /// The time of `periods`, in picoseconds, to the nearest.
    pub fn picoseconds(self, periods: u64) -> u128 {
        (u128::from(periods) * 1_000_000_000_000 + u128::from(self.0 / 2)) / u128::from(self.0)
    }
}

impl FromStr for Hertz {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let with_unit =
            |(unit, decimals)| parse_decimal(text.strip_suffix(unit)?.trim_end(), decimals);
        let value =
            Self::UNITS.into_iter().find_map(with_unit).filter(|value| Self::RANGE.contains(value));
        value.map(Self).ok_or_else(|| {
            "write a frequency from 1 kHz to 100 GHz with its unit, as in `133.25 MHz`".into()
        })
    }
}

impl fmt::Display for Hertz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fits = |&(_, decimals): &(&str, u32)| self.0 >= 10u64.pow(decimals);
        let (unit, decimals) = Self::UNITS.into_iter().find(fits).unwrap_or(("Hz", 0));
        f.pad(&format!("{} {unit}", format_decimal(self.0, decimals)))
    }
}

/// A shift rate: the tester's frequency times two to this power. A step is one cycle at that rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rate(pub i8);

impl Rate {
    pub const TESTER: Self = Self(0);
    pub const SLOWEST: Self = Self(-10);
    pub const FASTEST: Self = Self(3);

    /// The tester's rate over `divider`, which is a power of two.
    pub fn divided_by(divider: u32) -> Self {
        Self(-(divider.ilog2() as i8))
    }

    /// The tester cycles in a step: 1 unless this is slower than the tester.
    pub fn divider(self) -> u64 {
        1 << self.0.min(0).unsigned_abs()
    }

    /// The steps in a tester cycle: 1 unless this is faster than the tester.
    pub fn multiplier(self) -> u64 {
        1 << self.0.max(0)
    }

    /// The tester cycles that cover `steps`.
    pub fn cycles(self, steps: u64) -> Cycles {
        Cycles((steps * self.divider()).div_ceil(self.multiplier()))
    }
}

impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&if self.0 < 0 {
            format!("1/{}", self.divider())
        } else {
            self.multiplier().to_string()
        })
    }
}

/// The greatest common divisor.
pub(crate) fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Reads `12`, `0.5` or `1.5e3` as a whole number of `10^-decimals`, unless that would round.
pub(crate) fn parse_decimal(text: &str, decimals: u32) -> Option<u64> {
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
