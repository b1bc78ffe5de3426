//! What is known about the good circuit, the faulty one and the path of the fault's effect.
//!
//! Each fact is kept with its reasons, so that a conflict can be traced to the decisions behind it.

use std::ops::Not;

use super::guide::Guide;
use super::marks::{Cone, Marks};
use crate::fault::circuit::{Circuit, Kind, Literal, Node};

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

    pub fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&fact) = self.trail.get(self.followed) {
            self.followed += 1;
            let (plane, node) = (fact.plane(), fact.node());
            let gate = self.circuit.nodes[node];
            if plane == Plane::Path && fact.literal().is_inverted() {
                for input in [gate.a.node(), gate.b.node()] {
                    if self.holds(Fact::path(input)) {
                        self.check_ways(input)?;
                    }
                }
            } else if plane == Plane::Path {
                self.check_difference(node)?;
                if gate.kind == Kind::Output {
                    self.imply(Fact::good(gate.b), &[fact])?;
                    self.imply(self.value(Plane::Faulty, gate.b), &[fact])?;
                } else {
                    self.check_ways(node)?;
                }
            } else if plane == Plane::Good {
                self.follow_value(Plane::Good, node)?;
            } else {
                self.follow_value(Plane::Faulty, node)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn follow_value(&mut self, plane: Plane, node: usize) -> Result<(), Conflict> {
        let is_in_cone = self.cone.has(node);
        if plane == Plane::Good || !self.cone.is_site(node) {
            self.check_gate(plane, node)?;
        }
        if is_in_cone {
            self.check_difference(node)?;
        }
        for reader in self.circuit.readers(node) {
            let reader = reader.node as usize;
            self.check_gate(plane, reader)?;
            if !is_in_cone && self.cone.has(reader) && !self.cone.is_site(reader) {
                self.check_gate(Plane::Faulty, reader)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn check_gate(&mut self, plane: Plane, node: usize) -> Result<(), Conflict> {
        let Node { kind, a, b } = self.circuit.nodes[node];
        let high = Fact::new(plane, Literal::new(node, true));
        let (a, b) = (self.value(plane, a), self.value(plane, b));
        if kind != Kind::And {
            return match kind {
                Kind::Xor => self.check_parity(high, a, b),
                Kind::Output => self.check_parity(high, a, Fact::good(Literal::FALSE)),
                _ => Ok(()),
            };
        }
        // One branch for each conclusion, since a chain of tests would be mispredicted.
        let (is_high, is_low) = (self.holds(high), self.holds(!high));
        let (a_high, a_low) = (self.holds(a), self.holds(!a));
        let (b_high, b_low) = (self.holds(b), self.holds(!b));
        if (a_low | b_low) & !is_low {
            self.imply(!high, &[if a_low { !a } else { !b }])
        } else if a_high & b_high & !is_high {
            self.imply(high, &[a, b])
        } else if is_high & !(a_high & b_high) {
            self.imply(a, &[high]).and_then(|()| self.imply(b, &[high]))
        } else if is_low & (a_high | b_high) & !(a_low | b_low) {
            let (known, other) = if a_high { (a, b) } else { (b, a) };
            self.imply(!other, &[!high, known])
        } else {
            Ok(())
        }
    }

    /// An even number of the three are true.
    fn check_parity(&mut self, high: Fact, a: Fact, b: Fact) -> Result<(), Conflict> {
        let (open, x, y) = match (self.is_open(high), self.is_open(a), self.is_open(b)) {
            (_, false, false) => (high, a, b),
            (false, true, false) => (a, high, b),
            (false, false, true) => (b, high, a),
            _ => return Ok(()),
        };
        let is_odd = self.holds(x) != self.holds(y);
        let reasons = [x, y].map(|fact| if self.holds(fact) { fact } else { !fact });
        self.imply(if is_odd { open } else { !open }, &reasons)
    }

    /// The two circuits differ at each node of the path.
    fn check_difference(&mut self, node: usize) -> Result<(), Conflict> {
        let path = Fact::path(node);
        for level in [false, true] {
            let literal = Literal::new(node, level);
            let (good, faulty) = (Fact::good(literal), Fact::new(Plane::Faulty, literal));
            match (self.holds(good), self.holds(faulty)) {
                (true, true) => return self.imply(!path, &[good, faulty]),
                (true, false) if self.holds(path) => return self.imply(!faulty, &[path, good]),
                (false, true) if self.holds(path) => return self.imply(!good, &[path, faulty]),
                _ => {}
            }
        }
        Ok(())
    }

    /// The path goes on from `node`, and only from a node with a way out. `node` is no output.
    pub fn check_ways(&mut self, node: usize) -> Result<(), Conflict> {
        let ways = self.guide.ways(node).iter().map(|way| Fact::path(way.node as usize));
        let mut open = ways.clone().filter(|&way| !self.holds(!way));
        let (fact, cause) = match (open.next(), open.next()) {
            (None, _) => (!Fact::path(node), None),
            (Some(only), None) if self.holds(Fact::path(node)) => (only, Some(Fact::path(node))),
            _ => return Ok(()),
        };
        let mut reasons = std::mem::take(&mut self.scratch);
        reasons.clear();
        reasons.extend(ways.filter(|&way| way != fact).map(|way| !way).chain(cause));
        let outcome = self.imply(fact, &reasons);
        self.scratch = reasons;
        outcome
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
