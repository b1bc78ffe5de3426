//! Numbers in `plan.json`: counts with a limit, exact quotients and rates.

use serde::{Deserialize, Serialize};
use serde_json::Number;

use crate::plan::MAX_CYCLES;
use crate::units::Rate;

/// Reads a count that is small enough to add to others.
pub(super) fn bounded<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<T, D::Error> {
    use serde::de::{Error, IntoDeserializer};
    match u64::deserialize(from)? {
        count if count <= MAX_CYCLES.0 => T::deserialize(count.into_deserializer()),
        count => Err(Error::custom(format!("{count} is more than the limit of {MAX_CYCLES}"))),
    }
}

/// An integer where it is one.
pub(super) fn quotient(dividend: u128, divisor: u128) -> Number {
    let whole = Number::from_u128(dividend / divisor).filter(|_| dividend.is_multiple_of(divisor));
    let number = whole.or_else(|| Number::from_f64(dividend as f64 / divisor as f64));
    number.expect("the divisor is not zero")
}

/// Written as a multiple of the tester's rate, which as a power of two is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "Number")]
pub(crate) struct RateEntry(pub Rate);

impl TryFrom<f64> for RateEntry {
    type Error = String;

    fn try_from(factor: f64) -> Result<Self, String> {
        let mut rates = (Rate::SLOWEST.0..=Rate::FASTEST.0).map(|exponent| Self(Rate(exponent)));
        rates.find(|&rate| Number::from(rate).as_f64() == Some(factor)).ok_or_else(|| {
            format!("a rate is a power of two from {} to {}", Rate::SLOWEST, Rate::FASTEST)
        })
    }
}

impl From<RateEntry> for Number {
    fn from(RateEntry(rate): RateEntry) -> Self {
        quotient(rate.multiplier().into(), rate.divider().into())
    }
}
