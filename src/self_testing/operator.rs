//! What a unit can compute: on numbers, in gates, and as a way for patterns to pass.

use itertools::Itertools;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::circuit::{Logic, ones, width_to_count};
use super::gates::{Gates, HIGH, LOW, Wire};

// All are unsigned, and wrap at the width. A doc comment would become the help of a missing key.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    And,
    Or,
    Xor,
    Less,
    Not,
    Negate,
    Increment,
    Decrement,
    ShiftLeft,
    ShiftRight,
}

impl Operator {
    pub fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }

    pub fn operands(self) -> usize {
        if self < Self::Not { 2 } else { 1 }
    }

    pub(super) fn apply(self, a: u64, b: u64, width: u32) -> u64 {
        ones(width)
            & match self {
                Self::Add => a.wrapping_add(b),
                Self::Subtract => a.wrapping_sub(b),
                Self::Multiply => a.wrapping_mul(b),
                Self::Divide => a.checked_div(b).unwrap_or(u64::MAX),
                Self::And => a & b,
                Self::Or => a | b,
                Self::Xor => a ^ b,
                Self::Less => (a < b).into(),
                Self::Not => !a,
                Self::Negate => a.wrapping_neg(),
                Self::Increment => a.wrapping_add(1),
                Self::Decrement => a.wrapping_sub(1),
                Self::ShiftLeft => a << 1,
                Self::ShiftRight => a >> 1,
            }
    }

    /// If the result can be one to one with the operand at `side`: the value that any other operand
    /// must have, and the operator that then turns the result back into the operand, if it differs.
    pub(super) fn passes(self, side: usize, width: u32) -> Option<(u64, Option<Self>)> {
        match (self, side) {
            (Self::Add | Self::Or | Self::Xor, _) | (Self::Subtract, 0) => Some((0, None)),
            (Self::Subtract, _) | (Self::Negate, 0) => Some((0, Some(Self::Negate))),
            (Self::Multiply, _) | (Self::Divide, 0) => Some((1, None)),
            (Self::And, _) => Some((ones(width), None)),
            (Self::Not, 0) => Some((0, Some(Self::Not))),
            (Self::Increment, 0) => Some((0, Some(Self::Decrement))),
            (Self::Decrement, 0) => Some((0, Some(Self::Increment))),
            _ => None,
        }
    }

    /// The value that, as either operand, is the result whatever the other is.
    pub(super) fn absorbs(self, width: u32) -> Option<u64> {
        match self {
            Self::Multiply | Self::And => Some(0),
            Self::Or => Some(ones(width)),
            _ => None,
        }
    }

    fn build(self, gates: &mut Gates, a: &[Wire], b: &[Wire]) -> Vec<Wire> {
        let width = a.len();
        let zero = vec![LOW; width];
        let not = |gates: &mut Gates, it: &[Wire]| it.iter().map(|&it| gates.not(it)).collect_vec();
        let difference = |gates: &mut Gates, a: &[Wire], b: &[Wire]| {
            let complement = not(gates, b);
            gates.sum(a, &complement, HIGH)
        };
        let pairs = a.iter().zip(b);
        match self {
            Self::Add => gates.sum(a, b, LOW).0,
            Self::Subtract => difference(gates, a, b).0,
            Self::Multiply => (0..width).fold(zero, |mut product, row| {
                let term = a[..width - row].iter().map(|&a| gates.and(&[a, b[row]])).collect_vec();
                let upper = gates.sum(&product[row..], &term, LOW).0;
                product[row..].copy_from_slice(&upper);
                product
            }),
            Self::Divide => {
                let (mut quotient, mut rest) = (zero, Vec::new());
                for place in (0..width).rev() {
                    rest.insert(0, a[place]);
                    let (less, fits) = difference(gates, &rest, &b[..rest.len()]);
                    let upper = gates.or(&b[rest.len()..]);
                    let terms = [fits, gates.not(upper)];
                    quotient[place] = gates.and(&terms);
                    rest = gates.choose(quotient[place], &rest, &less);
                }
                quotient
            }
            Self::And => pairs.map(|(&a, &b)| gates.and(&[a, b])).collect(),
            Self::Or => pairs.map(|(&a, &b)| gates.or(&[a, b])).collect(),
            Self::Xor => pairs.map(|(&a, &b)| gates.xor(a, b)).collect(),
            Self::Less => {
                let fits = difference(gates, a, b).1;
                [&[gates.not(fits)], &zero[1..]].concat()
            }
            Self::Not => not(gates, a),
            Self::Negate => difference(gates, &zero, a).0,
            Self::Increment => gates.sum(a, &zero, HIGH).0,
            Self::Decrement => gates.sum(a, &vec![HIGH; width], LOW).0,
            Self::ShiftLeft => [&[LOW], &a[..width - 1]].concat(),
            Self::ShiftRight => [&a[1..], &[LOW]].concat(),
        }
    }
}

/// A unit with the inputs `a`, `b` and `operator`, as far as it needs them, and the output `y`.
pub(super) fn unit(operators: &[Operator], width: u32) -> Logic {
    let mut gates = Gates::new();
    let a = gates.input("a", width as usize);
    let is_binary = operators.iter().any(|operator| operator.operands() == 2);
    let b = gates.input("b", if is_binary { width as usize } else { 0 });
    let select = gates.input("operator", width_to_count(operators.len()) as usize);
    let mut results = operators.iter().map(|it| it.build(&mut gates, &a, &b)).collect_vec();
    for bit in select {
        let choose = |pair: &[Vec<Wire>]| gates.choose(bit, &pair[0], &pair[pair.len() - 1]);
        results = results.chunks(2).map(choose).collect();
    }
    gates.output("y", results.concat());
    let name = operators.iter().map(|operator| operator.name()).join("_");
    Logic { netlist: gates.finish(&name), operators: operators.to_vec() }
}

/// What such a unit does while its `operator` is `select`. A bit that leads past the last is ignored.
pub(super) fn selected(operators: &[Operator], select: usize) -> Operator {
    let bits = (0..width_to_count(operators.len())).rev().map(|bit| select & 1 << bit);
    operators[bits.fold(0, |at, bit| if at + bit < operators.len() { at + bit } else { at })]
}
