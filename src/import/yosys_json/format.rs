//! The parts of Yosys's `write_json` that matter here.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Deref, Range};

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::{self, Deserializer, Visitor};
use serde_json::Value;

use crate::verilog::{self, ParameterValue};

#[derive(Deserialize)]
pub(super) struct File<'a> {
    #[serde(borrow)]
    pub modules: IndexMap<Name<'a>, Module<'a>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Module<'a> {
    pub attributes: Attributes,
    #[serde(borrow)]
    pub ports: IndexMap<Name<'a>, Wire>,
    pub cells: IndexMap<Name<'a>, Cell<'a>>,
    pub netnames: IndexMap<Name<'a>, Wire>,
}

#[derive(Default, Deserialize)]
pub(super) struct Attributes {
    pub top: Option<Value>,
    pub blackbox: Option<Value>,
    pub whitebox: Option<Value>,
    pub init: Option<Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Wire {
    pub direction: Option<Flow>,
    /// The rightmost first.
    pub bits: Vec<Bit>,
    offset: i32,
    upto: u8,
    pub signed: u8,
    pub attributes: Attributes,
}

#[derive(Deserialize)]
pub(super) struct Cell<'a> {
    #[serde(borrow, rename = "type")]
    pub kind: Name<'a>,
    #[serde(default)]
    pub parameters: IndexMap<Name<'a>, Value>,
    #[serde(default)]
    pub port_directions: IndexMap<Name<'a>, Flow>,
    #[serde(default)]
    pub connections: IndexMap<Name<'a>, Vec<Bit>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Flow {
    Input,
    Output,
    Inout,
}

#[derive(Clone, Copy)]
pub(super) enum Bit {
    Net(u64),
    /// `x` is a don't-care, and reads as 0.
    Constant(bool),
    Floating,
}

#[derive(PartialEq, Eq, Hash, Deserialize)]
pub(super) struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

impl Name<'_> {
    /// Where it stands in the file's `text`, unless it is written with escapes.
    pub fn span(&self, text: &str) -> Option<Range<u32>> {
        let Cow::Borrowed(name) = self.0 else { return None };
        let start = name.as_ptr().addr() - text.as_ptr().addr();
        Some(start as u32..(start + name.len()) as u32)
    }
}

impl Deref for Name<'_> {
    type Target = str;
    fn deref(&self) -> &str {
        &self.0
    }
}

impl std::borrow::Borrow<str> for Name<'_> {
    fn borrow(&self) -> &str {
        self
    }
}

impl Module<'_> {
    pub fn is_black_box(&self) -> bool {
        is_set(&self.attributes.blackbox) || is_set(&self.attributes.whitebox)
    }
}

/// Whether an attribute is there and is not zero.
pub(super) fn is_set(attribute: &Option<Value>) -> bool {
    match attribute {
        Some(Value::String(digits)) => digits.contains('1'),
        Some(value) => value != 0,
        None => false,
    }
}

impl Wire {
    pub fn range(&self) -> Option<verilog::Range> {
        let low = self.offset.min(i32::MAX - self.bits.len() as i32);
        let high = low + (self.bits.len() as i32 - 1).max(0);
        let (left, right) = if self.upto == 0 { (high, low) } else { (low, high) };
        ((left, right) != (0, 0)).then_some(verilog::Range { left, right })
    }
}

/// Yosys writes a number as binary digits, and adds a space to a text that looks like one.
pub(super) fn parameter(value: &Value) -> ParameterValue {
    let Value::String(text) = value else {
        return ParameterValue::Integer(value.as_i64().unwrap_or_default());
    };
    let is_digits = |text: &str| text.chars().all(|digit| "01xz".contains(digit));
    if !is_digits(text.trim_end_matches(' ')) {
        return ParameterValue::Text(text.clone());
    }
    match (text.strip_suffix(' '), u32::from_str_radix(text, 2)) {
        (Some(shorter), _) => ParameterValue::Text(shorter.to_owned()),
        _ if text.is_empty() => ParameterValue::Text(String::new()),
        (None, Ok(number)) if text.len() == 32 => ParameterValue::Integer((number as i32).into()),
        _ => ParameterValue::Bits(text.chars().rev().map(|digit| digit == '1').collect()),
    }
}

impl<'de> Deserialize<'de> for Bit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(BitVisitor)
    }
}

struct BitVisitor;

impl Visitor<'_> for BitVisitor {
    type Value = Bit;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(r#"a net's number, "0", "1", "x" or "z""#)
    }

    fn visit_u64<E>(self, number: u64) -> Result<Bit, E> {
        Ok(Bit::Net(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Bit, E> {
        match text {
            "0" | "1" | "x" => Ok(Bit::Constant(text == "1")),
            "z" => Ok(Bit::Floating),
            _ => Err(E::invalid_value(de::Unexpected::Str(text), &self)),
        }
    }
}
