//! YAML as a tree that remembers where each value was written. Knows no key of the spec.
//!
//! [`parse`] builds the tree, [`conform`] cuts it down to what fits a JSON Schema and reports the
//! rest, and serde then reads it into structs.

mod deserialize;
mod parse;
mod shape;

use std::ops::Range;
use std::rc::Rc;

pub(super) use deserialize::At;
pub(super) use parse::parse;
pub(super) use shape::conform;

/// A range of bytes in the spec.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }
}

impl From<Span> for Range<usize> {
    fn from(span: Span) -> Self {
        span.start as usize..span.end as usize
    }
}

/// Cheap to clone, so an alias shares what its anchor holds.
#[derive(Clone, Debug)]
pub(super) struct Node {
    pub span: Span,
    pub value: Value,
    /// How many faulty parts [`conform`] has cut from it, at any depth.
    flaws: u32,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// The text as written. What it means is for the schema to say.
    Scalar {
        text: Rc<str>,
        quoted: bool,
    },
    List(Rc<[Node]>),
    /// The keys are scalars, each there once.
    Map(Rc<[(Node, Node)]>),
}

impl Node {
    pub fn new(span: impl Into<Span>, value: Value) -> Self {
        Self { span: span.into(), value, flaws: 0 }
    }

    pub fn plain(span: impl Into<Span>, text: impl ToString) -> Self {
        Self::new(span, Value::Scalar { text: text.to_string().into(), quoted: false })
    }

    pub fn list(span: impl Into<Span>, items: impl IntoIterator<Item = Self>) -> Self {
        Self::new(span, Value::List(items.into_iter().collect()))
    }

    pub fn map<'a>(
        span: impl Into<Span>,
        entries: impl IntoIterator<Item = (&'a str, Self)>,
    ) -> Self {
        let entries = entries.into_iter().map(|(key, value)| (Self::plain(value.span, key), value));
        Self::new(span, Value::Map(entries.collect()))
    }

    /// Empty for a list or a map.
    pub fn text(&self) -> &str {
        match &self.value {
            Value::Scalar { text, .. } => text,
            _ => "",
        }
    }

    /// Empty for a scalar or a map.
    pub fn items(&self) -> &[Self] {
        match &self.value {
            Value::List(items) => items,
            _ => &[],
        }
    }

    fn unquoted(&self) -> Option<&str> {
        match &self.value {
            Value::Scalar { text, quoted: false } => Some(text),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        self.unquoted().is_some_and(is_null)
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        let Value::Map(entries) = &self.value else { return None };
        entries.iter().find(|(name, _)| name.text() == key).map(|(_, value)| value)
    }

    /// Replaces or removes an entry of a map. Anything else is left for [`conform`] to refuse.
    pub fn set(&mut self, key: &str, value: Option<Self>) {
        if let Value::Map(entries) = &mut self.value {
            let others = entries.iter().filter(|(name, _)| name.text() != key).cloned();
            *entries = others.chain(value.map(|new| (Self::plain(new.span, key), new))).collect();
        }
    }
}

pub(super) fn is_null(text: &str) -> bool {
    matches!(text, "" | "~" | "null" | "Null" | "NULL")
}

pub(super) fn boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "True" | "TRUE" => Some(true),
        "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

/// The radix and the digits of `12`, `1_000`, `0xff`, `0o17` or `0b11`.
pub(super) fn digits(text: &str) -> Option<(u32, String)> {
    let (radix, digits) = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((radix, text.strip_prefix(prefix)?)))
        .unwrap_or((10, text));
    let fits = digits.starts_with(|c: char| c.is_digit(radix))
        && digits.chars().all(|c| c.is_digit(radix) || c == '_');
    fits.then(|| (radix, digits.replace('_', "")))
}

/// A whole number. One too large saturates, so that it is refused for its size and not its type.
pub(super) fn integer(text: &str) -> Option<i128> {
    let (radix, digits) = digits(text.strip_prefix(['-', '+']).unwrap_or(text))?;
    let size = i128::from_str_radix(&digits, radix).unwrap_or(i128::MAX);
    Some(if text.starts_with('-') { -size } else { size })
}
