//! Two-state constants of any width, and Verilog's arithmetic on them.

use num_bigint::{BigInt, Sign};

use crate::verilog::ParameterValue;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub width: u32,
    pub signed: bool,
}

impl Shape {
    pub const BIT: Self = Self::unsigned(1);
    pub const INTEGER: Self = Self { width: 32, signed: true };

    pub const fn unsigned(width: u32) -> Self {
        Self { width, signed: false }
    }

    /// The shape in which two operands meet.
    pub fn with(self, other: Self) -> Self {
        Self { width: self.width.max(other.width), signed: self.signed && other.signed }
    }

    /// The low bits of `number`, in two's complement.
    pub fn wrap(self, number: impl Into<BigInt>) -> Value {
        let mut number = number.into();
        if number.sign() == Sign::Minus || number.bits() >= u64::from(self.width) {
            let modulus = BigInt::from(1) << self.width;
            number &= &modulus - 1;
            if self.signed && self.width > 0 && number.bit(u64::from(self.width) - 1) {
                number -= modulus;
            }
        }
        Value { number, shape: self }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Value {
    /// Within the range of the shape, so negative only if that is signed.
    pub number: BigInt,
    pub shape: Shape,
}

impl Value {
    pub fn of_bool(holds: bool) -> Self {
        Shape::BIT.wrap(u8::from(holds))
    }

    pub fn of_text(bytes: &[u8]) -> Self {
        let width = u32::try_from(bytes.len().max(1) * 8).unwrap_or(u32::MAX);
        Shape::unsigned(width).wrap(BigInt::from_bytes_be(Sign::Plus, bytes))
    }

    /// With the width and sign that it has when printed in an instance.
    pub fn of_parameter(value: &ParameterValue) -> Self {
        match value {
            &ParameterValue::Integer(number) => {
                match (i32::try_from(number), u32::try_from(number)) {
                    (Ok(_), _) => Shape::INTEGER.wrap(number),
                    (_, Ok(_)) => Shape::unsigned(32).wrap(number),
                    _ => Shape { width: 64, signed: number < 0 }.wrap(number),
                }
            }
            ParameterValue::Bits(bits) => {
                let mut number = BigInt::ZERO;
                (0..).zip(bits).for_each(|(index, &bit)| number.set_bit(index, bit));
                Shape::unsigned(u32::try_from(bits.len()).unwrap_or(u32::MAX)).wrap(number)
            }
            ParameterValue::Text(text) => Self::of_text(text.as_bytes()),
        }
    }

    pub fn is_true(&self) -> bool {
        self.number.sign() != Sign::NoSign
    }

    /// The bits as a number that is not negative.
    pub fn bits(self) -> BigInt {
        Shape::unsigned(self.shape.width).wrap(self.number).number
    }

    /// As an operand in an expression of `shape`, which extends the sign only if it is signed.
    pub fn extend(self, shape: Shape) -> Self {
        shape.wrap(if shape.signed { self.number } else { self.bits() })
    }

    /// Applies `!` or a reduction operator.
    pub fn reduce(self, operator: &str) -> Self {
        let width = u64::from(self.shape.width);
        let ones = self.bits().magnitude().count_ones();
        Self::of_bool(match operator {
            "&" => ones == width,
            "~&" => ones != width,
            "|" => ones > 0,
            "!" | "~|" => ones == 0,
            "^" => ones % 2 == 1,
            _ => ones % 2 != 1,
        })
    }

    /// The operands are already extended as the operator requires. `None` on division by zero.
    pub fn apply(self, operator: &str, right: Self) -> Option<Self> {
        let shape = self.shape;
        let distance = |by: Self| u32::try_from(by.bits()).unwrap_or(u32::MAX).min(shape.width);
        let number = match operator {
            "+" => self.number + right.number,
            "-" => self.number - right.number,
            "*" => self.number * right.number,
            "/" | "%" if !right.is_true() => return None,
            "/" => self.number / right.number,
            "%" => self.number % right.number,
            "&" => self.number & right.number,
            "|" => self.number | right.number,
            "^" => self.number ^ right.number,
            "~^" | "^~" => !(self.number ^ right.number),
            "<<" | "<<<" => self.number << distance(right),
            ">>" => self.bits() >> distance(right),
            ">>>" => self.number >> distance(right),
            "**" => self.power(&right.number)?,
            "<" => return Some(Self::of_bool(self.number < right.number)),
            "<=" => return Some(Self::of_bool(self.number <= right.number)),
            ">" => return Some(Self::of_bool(self.number > right.number)),
            ">=" => return Some(Self::of_bool(self.number >= right.number)),
            "==" | "===" | "==?" => return Some(Self::of_bool(self.number == right.number)),
            _ => return Some(Self::of_bool(self.number != right.number)),
        };
        Some(shape.wrap(number))
    }

    fn power(self, exponent: &BigInt) -> Option<BigInt> {
        if exponent.sign() == Sign::Minus {
            return match i8::try_from(&self.number) {
                Ok(0) => None,
                Ok(-1) if exponent.bit(0) => Some(self.number),
                Ok(-1 | 1) => Some(1.into()),
                _ => Some(BigInt::ZERO),
            };
        }
        let step = |power: BigInt, bit| {
            let square = &power * &power;
            self.shape.wrap(if exponent.bit(bit) { square * &self.number } else { square }).number
        };
        Some((0..exponent.bits()).rev().fold(1.into(), step))
    }
}
