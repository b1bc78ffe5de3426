//! What is known about the good circuit, the faulty one and the path of the fault's effect.
//!
//! Each fact is kept with its reasons, so that a conflict can be traced to the decisions behind it.

mod implications;

use std::ops::Not;

use super::guide::Guide;
use super::marks::{Cone, Marks};
use crate::fault::circuit::{Circuit, Literal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Plane {
    Good,
    /// Only for nodes in the fault's cone. The others are as in the good circuit.
    Faulty,
    /// The fault's effect passes this node on its way to an output.
    Path,
}

/// A literal in one plane.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Fact(u32);

impl Fact {
    fn new(plane: Plane, literal: Literal) -> Self {
        Self((literal.node() as u32) << 3 | (plane as u32) << 1 | u32::from(literal.is_inverted()))
    }

    pub fn good(literal: Literal) -> Self {
        Self::new(Plane::Good, literal)
    }

    pub fn path(node: usize) -> Self {
        Self::new(Plane::Path, Literal::new(node, true))
    }

    pub fn node(self) -> usize {
        (self.0 >> 3) as usize
    }

    pub fn literal(self) -> Literal {
        Literal::new(self.node(), self.0 & 1 == 0)
    }

    pub fn plane(self) -> Plane {
        match self.0 & 6 {
            0 => Plane::Good,
            2 => Plane::Faulty,
            _ => Plane::Path,
        }
    }

    fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }
}

impl Not for Fact {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The facts in [`Facts::conflict`] cannot all hold.
pub(super) struct Conflict;

#[derive(Clone, Copy)]
struct Origin {
    /// How many decisions came before it.
    level: u32,
    first_reason: u32,
}

pub(super) struct Facts<'a> {
    circuit: &'a Circuit,
    guide: &'a Guide,
    pub cone: Cone,
    truths: Vec<bool>,
    /// The facts in the order in which they were found, and where each is in that order.
    pub trail: Vec<Fact>,
    places: Vec<u32>,
    origins: Vec<Origin>,
    reasons: Vec<Fact>,
    /// The place of each decision.
    decisions: Vec<usize>,
    /// The consequences of this many facts have been drawn.
    followed: usize,
    conflict: Vec<Fact>,
    scratch: Vec<Fact>,
    seen: Marks,
    /// A measure of the work done.
    pub steps: u64,
}

impl<'a> Facts<'a> {
    pub fn new(circuit: &'a Circuit, guide: &'a Guide) -> Self {
        let nodes = circuit.nodes.len();
        let mut facts = Self {
            circuit,
            guide,
            cone: Cone::new(circuit),
            truths: vec![false; 8 * nodes],
            trail: Vec::new(),
            places: vec![0; 4 * nodes],
            origins: Vec::new(),
            reasons: Vec::new(),
            decisions: Vec::new(),
            followed: 0,
            conflict: Vec::new(),
            scratch: Vec::new(),
            seen: Marks::new(4 * nodes),
            steps: 0,
        };
        facts.record(Fact::good(Literal::TRUE), &[]);
        let gates = 1 + circuit.width..nodes;
        let settled = gates.into_iter().try_for_each(|node| facts.check_gate(Plane::Good, node));
        assert!(settled.and_then(|()| facts.propagate()).is_ok(), "a circuit has some values");
        facts
    }

    pub fn holds(&self, fact: Fact) -> bool {
        self.truths[fact.0 as usize]
    }

    pub fn is_open(&self, fact: Fact) -> bool {
        !self.holds(fact) && !self.holds(!fact)
    }

    /// The fact that `literal` is true in the good or the faulty circuit.
    pub fn value(&self, plane: Plane, literal: Literal) -> Fact {
        let is_apart = plane == Plane::Faulty && self.cone.has(literal.node());
        Fact::new(if is_apart { Plane::Faulty } else { Plane::Good }, literal)
    }

    pub fn decide(&mut self, fact: Fact) {
        self.decisions.push(self.trail.len());
        self.record(fact, &[]);
    }

    #[inline(always)]
    pub fn imply(&mut self, fact: Fact, reasons: &[Fact]) -> Result<(), Conflict> {
        if self.holds(!fact) {
            return Err(self.clash(fact, reasons));
        }
        if !self.holds(fact) {
            self.record(fact, reasons);
        }
        Ok(())
    }

    #[cold]
    fn clash(&mut self, fact: Fact, reasons: &[Fact]) -> Conflict {
        self.conflict.clear();
        self.conflict.extend(reasons.iter().chain([&!fact]));
        Conflict
    }

    #[inline(always)]
    fn record(&mut self, fact: Fact, reasons: &[Fact]) {
        self.truths[fact.0 as usize] = true;
        self.places[fact.variable()] = self.trail.len() as u32;
        self.trail.push(fact);
        let level = self.decisions.len() as u32;
        self.origins.push(Origin { level, first_reason: self.reasons.len() as u32 });
        if level > 0 {
            reasons.iter().for_each(|&reason| self.reasons.push(reason));
        }
    }

    /// Forgets all but the first `length` facts, whose consequences had been drawn.
    pub fn truncate(&mut self, length: usize) {
        let Some(origin) = self.origins.get(length) else { return };
        self.reasons.truncate(origin.first_reason as usize);
        self.origins.truncate(length);
        self.steps += (self.trail.len() - length) as u64;
        self.trail.drain(length..).for_each(|fact| self.truths[fact.0 as usize] = false);
        self.decisions.truncate(self.decisions.partition_point(|&place| place < length));
        self.followed = length;
    }

    /// Takes back the decisions that the last conflict rules out, and records what it teaches. Gives
    /// how many decisions stay, or fails if none had a part in it.
    pub fn learn(&mut self) -> Result<usize, Conflict> {
        let level =
            |facts: &Self, fact: Fact| facts.origins[facts.places[fact.variable()] as usize].level;
        let top = self.conflict.iter().map(|&fact| level(self, fact)).max().filter(|&top| top > 0);
        let top = top.ok_or(Conflict)?;
        let mut earlier = std::mem::take(&mut self.scratch);
        earlier.clear();
        self.seen.clear();
        // Facts of the top level give way to their reasons, latest first, until one is left.
        let (mut place, mut left) = (self.trail.len(), 0);
        let mut causes = &self.conflict[..];
        loop {
            for &cause in causes {
                if self.seen.insert(cause.variable()) {
                    match level(self, cause) {
                        0 => {}
                        its if its == top => left += 1,
                        _ => earlier.push(cause),
                    }
                }
            }
            let is_seen = |fact: &Fact| self.seen.has(fact.variable());
            place = self.trail[..place].iter().rposition(is_seen).expect("a cause is left");
            left -= 1;
            if left == 0 {
                break;
            }
            let end = self
                .origins
                .get(place + 1)
                .map_or(self.reasons.len(), |it| it.first_reason as usize);
            causes = &self.reasons[self.origins[place].first_reason as usize..end];
        }
        let culprit = self.trail[place];
        let kept = earlier.iter().map(|&fact| level(self, fact)).max().unwrap_or(0);
        self.truncate(self.decisions[kept as usize]);
        self.record(!culprit, &earlier);
        self.scratch = earlier;
        Ok(kept as usize)
    }
}
