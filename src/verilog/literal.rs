//! Constants: sized numbers, parameter values and time scales.

use std::fmt;

use crate::bits::{bits_of, digits};

/// A sized number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Literal(String);

impl Literal {
    pub fn decimal(width: u32, value: u64) -> Self {
        assert!(width > 0 && (width >= 64 || value >> width == 0));
        Self(format!("{width}'d{value}"))
    }

    pub fn bit(value: bool) -> Self {
        Self::bits(&[value])
    }

    /// `bits[0]` is the rightmost. Up to four are shown in binary, more in hexadecimal.
    pub fn bits(bits: &[bool]) -> Self {
        assert!(!bits.is_empty());
        let (base, per_digit) = if bits.len() <= 4 { ('b', 1) } else { ('h', 4) };
        Self(format!("{}'{base}{}", bits.len(), digits(bits, per_digit)))
    }

    /// The low `width` bits of `value`, shown as [`Self::bits`] shows them.
    pub fn word(width: u32, value: u64) -> Self {
        Self::bits(&Vec::from_iter(bits_of(value, width)))
    }

    /// The bits that a counter needs to reach `value`: at least one.
    pub fn width_for(value: u64) -> u32 {
        (u64::BITS - value.leading_zeros()).max(1)
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// What a spec gives to a parameter of a core.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ParameterValue {
    Integer(i64),
    /// A sized number, the rightmost bit first.
    Bits(Vec<bool>),
    Text(String),
}

impl fmt::Display for ParameterValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            // An unsized number is only sure to have 32 bits.
            Self::Integer(value) if i32::try_from(*value).is_ok() => write!(f, "{value}"),
            Self::Integer(value) if u32::try_from(*value).is_ok() => write!(f, "32'd{value}"),
            Self::Integer(value) if *value < 0 => write!(f, "-64'sd{}", value.unsigned_abs()),
            Self::Integer(value) => write!(f, "64'd{value}"),
            Self::Bits(bits) => Literal::bits(bits).fmt(f),
            Self::Text(text) => {
                f.write_str("\"")?;
                for byte in text.bytes() {
                    match byte {
                        b' '..=b'~' if !b"\"\\`".contains(&byte) => {
                            write!(f, "{}", char::from(byte))?
                        }
                        _ => write!(f, "\\{byte:03o}")?,
                    }
                }
                f.write_str("\"")
            }
        }
    }
}

/// The arguments of `` `timescale ``, as powers of ten of a second, from -15 to 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Timescale {
    pub unit: i8,
    pub precision: i8,
}

impl fmt::Display for Timescale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = |exponent: i8| {
            let steps = usize::from((exponent + 15).unsigned_abs());
            format!(
                "{}{}",
                ["1", "10", "100"][steps % 3],
                ["fs", "ps", "ns", "us", "ms", "s"][steps / 3]
            )
        };
        write!(f, "{} / {}", time(self.unit), time(self.precision))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_print_as_verilog() {
        assert_eq!(Literal::bits(&[true, false, false, false, false, true]).to_string(), "6'h21");
        assert_eq!(Timescale { unit: -9, precision: -11 }.to_string(), "1ns / 10ps");
        assert_eq!(ParameterValue::Text("a\"); \n".into()).to_string(), "\"a\\042); \\012\"");
    }
}
