//! XOR equations as `assign` statements that a reviewer can follow.
//!
//! Neighbouring bits with the same shape share one statement, and a long sum becomes the parity of
//! a masked vector.

use std::fmt;

use crate::gf2::Sum;
use crate::verilog::{Literal, Range};

const COLUMNS: usize = 100;
/// A sum of more variables than this is printed with masks.
const MOST_LISTED: usize = 8;
/// A mask of this many bits fits a line.
const MASK_BITS: usize = 128;

/// The statements that drive one vector, from its bit 0 up.
pub(in crate::hw) struct Assignments(Vec<(String, Vec<String>)>);

/// A vector's name, and a bit of it.
type Bit<'a> = (&'a str, u32);

impl Assignments {
    /// The variables of the `sums` number the bits of the `sources` (name and width) in turn.
    pub fn new(target: &str, sums: &[Sum], sources: &[(&str, u32)]) -> Self {
        let variables =
            sources.iter().flat_map(|&(name, width)| (0..width).map(move |i| (name, i)));
        let bits_of = |sum: &Sum| -> Vec<Bit> {
            variables.clone().zip(0..).filter(|(_, v)| sum.has(*v)).map(|(bit, _)| bit).collect()
        };
        let sums: Vec<Vec<Bit>> = sums.iter().map(bits_of).collect();
        let same_shape = |low: &Vec<Bit>, high: &Vec<Bit>| {
            low.len() <= MOST_LISTED
                && low.iter().map(|&(name, index)| (name, index + 1)).eq(high.iter().copied())
        };
        let mut start = 0;
        let statements = sums.chunk_by(same_shape).map(|run| {
            let width = run.len() as u32;
            let terms = if run[0].len() <= MOST_LISTED {
                run[0].iter().map(|&bit| select(bit, width)).collect()
            } else {
                parities(&run[0])
            };
            start += width;
            (select((target, start - width), width), terms)
        });
        Self(statements.collect())
    }
}

/// `width` bits, from the one given upwards.
fn select((name, low): Bit, width: u32) -> String {
    match width {
        1 => format!("{name}[{low}]"),
        _ => format!("{name}{}", Range::of_width(low + width).part(low, width)),
    }
}

fn parities(bits: &[Bit]) -> Vec<String> {
    let slice = |&(_, index): &Bit| index as usize / MASK_BITS;
    let parity = |bits: &[Bit]| {
        let (first, last) = (bits[0], bits[bits.len() - 1]);
        if first == last {
            return select(first, 1);
        }
        let mut mask = vec![false; (last.1 - first.1 + 1) as usize];
        bits.iter().for_each(|bit| mask[(bit.1 - first.1) as usize] = true);
        format!("(^({} & {}))", select(first, mask.len() as u32), Literal::bits(&mask))
    };
    bits.chunk_by(|a, b| a.0 == b.0 && slice(a) == slice(b)).map(parity).collect()
}

impl fmt::Display for Assignments {
    /// Indented lines, with no line end after the last.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = self.0.iter().map(|(target, _)| target.len()).max().unwrap_or(0);
        let mut lines = Vec::new();
        for (target, terms) in &self.0 {
            let mut line = format!("  assign {target:column$}");
            let margin = line.len();
            for (index, term) in terms.iter().enumerate() {
                let piece = format!(" {} {term}", if index == 0 { '=' } else { '^' });
                if line.len() + piece.len() >= COLUMNS {
                    lines.push(std::mem::replace(&mut line, " ".repeat(margin)));
                }
                line += &piece;
            }
            lines.push(line + ";");
        }
        f.write_str(&lines.join("\n"))
    }
}
