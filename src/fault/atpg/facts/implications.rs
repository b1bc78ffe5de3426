//! Draws the consequences of new facts, forwards and backwards through the gates.

use super::{Conflict, Fact, Facts, Plane};
use crate::fault::circuit::{Kind, Literal, Node};

impl Facts<'_> {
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
    pub(super) fn check_gate(&mut self, plane: Plane, node: usize) -> Result<(), Conflict> {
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
}
