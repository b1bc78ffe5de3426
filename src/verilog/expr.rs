//! Nets, and the expressions that structural modules build from them.

use std::fmt;
use std::ops::Not;

use itertools::Itertools;

use super::{Ident, Literal, Range};

/// A declared wire or port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Net {
    pub name: Ident,
    /// `None` for a scalar.
    pub range: Option<Range>,
}

impl Net {
    pub fn scalar(name: &str) -> Self {
        Self { name: Ident::own(name), range: None }
    }

    pub fn vector(name: &str, width: u32) -> Self {
        Self { name: Ident::own(name), range: Some(Range::of_width(width)) }
    }

    pub fn width(&self) -> u32 {
        self.range.map_or(1, Range::width)
    }

    pub fn all(&self) -> Expr {
        self.part(0, self.width())
    }

    /// The bit that is `offset` from the right end.
    pub fn bit(&self, offset: u32) -> Expr {
        self.part(offset, 1)
    }

    /// The given bits, the first at the right. There is at least one.
    pub fn gather(&self, offsets: &[u32]) -> Expr {
        Expr::concat(
            offsets.chunk_by(|a, b| a + 1 == *b).map(|run| self.part(run[0], run.len() as u32)),
        )
    }

    /// The `width` bits from `offset` leftwards.
    pub fn part(&self, offset: u32, width: u32) -> Expr {
        assert!(width > 0 && offset + width <= self.width());
        let text = match self.range {
            Some(_) if width == self.width() => self.name.to_string(),
            Some(range) if width == 1 => format!("{}[{}]", self.name, range.index_at(offset)),
            Some(range) => format!("{}{}", self.name, range.part(offset, width)),
            None => self.name.to_string(),
        };
        Expr { text, kind: Kind::Operand, reads: vec![(self.name.clone(), offset..offset + width)] }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Expr {
    text: String,
    kind: Kind,
    /// The nets that it names, with the offsets of their bits.
    reads: Vec<(Ident, std::ops::Range<u32>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Operand,
    /// Needs parentheses inside another expression.
    Operation,
}

impl Expr {
    pub fn constant(bit: bool) -> Self {
        Literal::bit(bit).into()
    }

    pub fn zeros(width: u32) -> Self {
        Literal::decimal(width, 0).into()
    }

    /// The OR of the terms: 0 when there is none.
    pub fn any(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::join(terms, " | ").unwrap_or_else(|| Self::constant(false))
    }

    /// The XOR of the terms: 0 when there is none.
    pub fn xor(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::join(terms, " ^ ").unwrap_or_else(|| Self::constant(false))
    }

    pub fn and(self, other: Self) -> Self {
        Self::every([self, other])
    }

    /// The AND of the terms: 1 when there is none.
    pub fn every(terms: impl IntoIterator<Item = Self>) -> Self {
        Self::join(terms, " & ").unwrap_or_else(|| Self::constant(true))
    }

    /// Compares with a number. This is a net or a part of one.
    pub fn compare(self, operator: &str, number: u64) -> Self {
        let width = self.reads.iter().map(|(_, bits)| bits.len() as u32).sum();
        let text = format!("{self} {operator} {}", Literal::decimal(width, number));
        Self::print(text, Kind::Operation, [self])
    }

    pub fn equals(self, other: Self) -> Self {
        Self::print(
            format!("{} == {}", self.operand(), other.operand()),
            Kind::Operation,
            [self, other],
        )
    }

    /// The parts side by side, the first at the right. There is at least one.
    pub fn concat(parts: impl IntoIterator<Item = Self>) -> Self {
        match parts.into_iter().collect_vec() {
            mut parts if parts.len() == 1 => parts.remove(0),
            parts => Self::print(
                format!("{{{}}}", parts.iter().rev().map(Self::operand).join(", ")),
                Kind::Operand,
                parts,
            ),
        }
    }

    pub fn repeat(self, count: u32) -> Self {
        if count == 1 {
            self
        } else {
            Self::print(format!("{{{count}{{{self}}}}}"), Kind::Operand, [self])
        }
    }

    /// The value of the first choice whose condition holds, or else `otherwise`.
    pub fn select(choices: impl IntoIterator<Item = (Self, Self)>, otherwise: Self) -> Self {
        let mut text = String::new();
        let mut parts = Vec::new();
        for (condition, value) in choices {
            text += &format!("{} ? {} : ", condition.operand(), value.operand());
            parts.extend([condition, value]);
        }
        if parts.is_empty() {
            return otherwise;
        }
        text += &otherwise.operand();
        parts.push(otherwise);
        Self::print(text, Kind::Operation, parts)
    }

    pub fn reads(&self) -> &[(Ident, std::ops::Range<u32>)] {
        &self.reads
    }

    /// The text, broken after operators so that it fits 100 columns when it starts at `column`.
    pub fn wrapped(&self, mut column: usize) -> String {
        const INDENT: usize = 6;
        let mut lines = String::new();
        let mut phrase = String::new();
        for (position, word) in self.text.split(' ').with_position() {
            phrase += word;
            let breakable = matches!(word, "|" | "^" | ":") || word.ends_with(',');
            if !breakable && !position.is_last() {
                phrase.push(' ');
                continue;
            }
            if !lines.is_empty() && column + phrase.len() + 3 > 100 {
                lines += &format!("\n{:INDENT$}", "");
                column = INDENT;
            } else if !lines.is_empty() {
                lines.push(' ');
                column += 1;
            }
            column += phrase.len();
            lines += &std::mem::take(&mut phrase);
        }
        lines
    }

    fn join(terms: impl IntoIterator<Item = Self>, operator: &str) -> Option<Self> {
        let mut terms = terms.into_iter().collect_vec();
        if terms.len() < 2 {
            return terms.pop();
        }
        Some(Self::print(terms.iter().map(Self::operand).join(operator), Kind::Operation, terms))
    }

    fn operand(&self) -> String {
        match self.kind {
            Kind::Operand => self.text.clone(),
            Kind::Operation => format!("({})", self.text),
        }
    }

    fn print(text: String, kind: Kind, parts: impl IntoIterator<Item = Self>) -> Self {
        Self { text, kind, reads: parts.into_iter().flat_map(|part| part.reads).collect() }
    }
}

impl Not for Expr {
    type Output = Self;
    fn not(self) -> Self {
        // Verilog-2005 has no two operators in a row.
        let operand = if self.text.starts_with('~') { format!("({self})") } else { self.operand() };
        Self::print(format!("~{operand}"), Kind::Operand, [self])
    }
}

impl From<Literal> for Expr {
    fn from(literal: Literal) -> Self {
        Self { text: literal.to_string(), kind: Kind::Operand, reads: Vec::new() }
    }
}

impl From<&Net> for Expr {
    fn from(net: &Net) -> Self {
        net.all()
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}
