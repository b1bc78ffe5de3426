//! The form in which faults are simulated and tested: a two-valued graph of two-input gates.
//!
//! Everything else has been compiled into it. Inverters are marks on edges. Each time frame is a
//! copy of the logic. A net that an unknown reaches has a second node, which says if it is known.

mod draft;
mod unroll;

use std::ops::{BitXor, Not};

pub(super) use unroll::{unroll, unroll_wired};

/// A node, or its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    /// Node 0 is constant.
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    /// True while `node` is at `level`.
    #[inline(always)]
    pub fn new(node: usize, level: bool) -> Self {
        Self((node as u32) << 1 | u32::from(!level))
    }

    #[inline(always)]
    pub fn node(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline(always)]
    pub fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its place in a table with two entries for each node.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ true
    }
}

impl BitXor<bool> for Literal {
    type Output = Self;
    #[inline(always)]
    fn bitxor(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The constant, or a bit of the pattern.
    Source,
    And,
    Xor,
    /// Shows `a` to the tester. A difference counts if `b` holds both with and without the fault.
    Output,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub kind: Kind,
    pub a: Literal,
    pub b: Literal,
}

/// A way in which a fault shows: it inverts `node` whenever all of `needs` hold.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub node: u32,
    pub needs: [Literal; 3],
    /// Its place in the fault list.
    pub fault: u32,
}

/// An edge to a node that reads another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reader {
    pub node: u32,
    /// What must hold for a change on this edge alone to pass.
    pub side: Literal,
}

/// The nodes are in topological order, and those of one fan-out-free region lie together.
#[derive(Debug)]
pub(super) struct Circuit {
    pub nodes: Vec<Node>,
    /// Nodes 1 to this are the bits of a pattern.
    pub width: usize,
    /// For each node, the last of its region.
    pub stems: Vec<u32>,
    /// The nodes that show the bits of a response.
    pub outputs: Vec<u32>,
    readers: Vec<Reader>,
    first_readers: Vec<u32>,
}

impl Circuit {
    #[inline(always)]
    pub fn readers(&self, node: usize) -> &[Reader] {
        &self.readers[self.first_readers[node] as usize..self.first_readers[node + 1] as usize]
    }
}

impl Node {
    /// The inputs of a gate, each with what lets a change on it pass.
    #[inline(always)]
    pub fn edges(self) -> [(Literal, Literal); 2] {
        let Self { kind, a, b } = self;
        match kind {
            Kind::And => [(a, b), (b, a)],
            Kind::Output => [(a, b), (b, Literal::FALSE)],
            Kind::Xor | Kind::Source => [(a, Literal::TRUE), (b, Literal::TRUE)],
        }
    }

    /// The value of a gate, from those of its inputs.
    #[inline(always)]
    pub fn evaluate(self, holds: impl Fn(Literal) -> bool) -> bool {
        let (a, b) = (holds(self.a), holds(self.b));
        match self.kind {
            Kind::And => a & b,
            Kind::Xor => a ^ b,
            Kind::Output | Kind::Source => a,
        }
    }
}
