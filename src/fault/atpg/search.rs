//! The structural search: changes a pattern so that it detects one more fault.
//!
//! A fault that has been taken on is kept as the few inner values that it needs, not as bits of the
//! pattern, so a later fault may have those values justified in another way. The search picks a
//! path to an output, and then justifies only the values that the pattern does not yet have.

use super::facts::{Conflict, Fact, Facts, Plane};
use super::guide::Guide;
use super::marks::Marks;
use super::pattern::Pattern;
use crate::fault::circuit::{Circuit, Kind, Literal, Node, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Found,
    /// Not together with the faults that were taken on.
    Impossible,
    GaveUp,
}

pub(super) struct Search<'a> {
    circuit: &'a Circuit,
    guide: &'a Guide,
    /// Between searches, what the faults that were taken on need. The pattern agrees with it all.
    facts: Facts<'a>,
    pub pattern: Pattern<'a>,
    /// How many facts hold in every pattern.
    constants: usize,
    /// The nodes from which those needs leave no way out.
    dead_ends: Marks,
    progress: Progress,
    /// The progress before each decision.
    earlier: Vec<Progress>,
    /// Bits that the search wants, and the pattern has yet to get.
    wanted: Vec<Literal>,
    needs: Vec<Literal>,
    /// A path under way, with the number of ways tried at each node.
    stack: Vec<(usize, usize)>,
    steps: u64,
}

/// How far the facts, and the pattern's changes, are known to call for no decision.
#[derive(Clone, Copy, Default)]
struct Progress {
    path: usize,
    values: usize,
    changes: usize,
}

impl<'a> Search<'a> {
    pub fn new(circuit: &'a Circuit, guide: &'a Guide) -> Self {
        let facts = Facts::new(circuit, guide);
        Self {
            circuit,
            guide,
            constants: facts.trail.len(),
            facts,
            pattern: Pattern::new(circuit),
            dead_ends: Marks::new(circuit.nodes.len()),
            progress: Progress::default(),
            earlier: Vec::new(),
            wanted: Vec::new(),
            needs: Vec::new(),
            stack: Vec::new(),
            steps: 0,
        }
    }

    /// A measure of the work done so far.
    pub fn steps(&self) -> u64 {
        self.steps + self.facts.steps
    }

    /// Lets go of all the faults that were taken on, and goes on from `bits`.
    pub fn start(&mut self, bits: &[bool]) {
        self.facts.truncate(self.constants);
        self.dead_ends.clear();
        self.pattern.load(bits);
    }

    /// Takes on `target` if the pattern detects it as it is.
    pub fn keep(&mut self, target: &Target) -> bool {
        self.needs.clear();
        if !self.pattern.explain(target, &mut self.needs) {
            return false;
        }
        let implied = self.needs.iter().try_for_each(|&it| self.facts.imply(Fact::good(it), &[]));
        assert!(implied.and_then(|()| self.facts.propagate()).is_ok(), "the pattern has them all");
        true
    }

    /// Takes on `target`, unless that takes more than `conflicts` conflicts.
    pub fn add(&mut self, target: &Target, conflicts: u32) -> Outcome {
        if self.keep(target) {
            return Outcome::Found;
        }
        let outcome = self.find(target, conflicts);
        assert!(outcome != Outcome::Found || self.keep(target), "a test detects its fault");
        outcome
    }

    /// Makes the pattern a test for `target` too, or leaves it as it is.
    pub fn find(&mut self, target: &Target, conflicts: u32) -> Outcome {
        let base = self.facts.trail.len();
        let outcome = self.solve(target, conflicts).unwrap_or(Outcome::Impossible);
        self.facts.truncate(base);
        self.facts.cone.clear();
        self.steps += self.pattern.changes.len() as u64;
        if outcome == Outcome::Found {
            self.pattern.keep();
        } else {
            self.pattern.revert();
        }
        outcome
    }

    /// A quick look at whether `target` could be added. It misses those that need several paths.
    pub fn is_promising(&mut self, target: &Target) -> bool {
        let is_denied = |facts: &Facts, literal: Literal| facts.holds(!Fact::good(literal));
        let site = target.node as usize;
        if self.dead_ends.has(site) || target.needs.iter().any(|&it| is_denied(&self.facts, it)) {
            return false;
        }
        self.stack.clear();
        self.stack.push((site, 0));
        while let Some((node, tried)) = self.stack.last_mut() {
            if self.circuit.nodes[*node].kind == Kind::Output {
                return true;
            }
            let Some(way) = self.guide.ways(*node).get(*tried) else {
                self.dead_ends.insert(*node);
                self.stack.pop();
                continue;
            };
            *tried += 1;
            if !self.dead_ends.has(way.node as usize) && !is_denied(&self.facts, way.side) {
                self.stack.push((way.node as usize, 0));
            }
        }
        false
    }

    fn solve(&mut self, target: &Target, mut conflicts: u32) -> Result<Outcome, Conflict> {
        let base = self.facts.trail.len();
        target.needs.iter().try_for_each(|&need| self.facts.imply(Fact::good(need), &[]))?;
        self.facts.propagate()?;
        self.facts.cone.spread(self.circuit, target.node as usize, usize::MAX);
        self.steps += self.facts.cone.nodes.len() as u64 / 4;
        self.facts.imply(Fact::path(target.node as usize), &[])?;
        self.progress = Progress { path: base, values: base, changes: 0 };
        self.earlier.clear();
        self.wanted.clear();
        while self.advance().is_err() {
            let decisions = self.facts.learn()?;
            if conflicts == 0 {
                return Ok(Outcome::GaveUp);
            }
            conflicts -= 1;
            self.progress = self.earlier[decisions];
            self.earlier.truncate(decisions);
            self.wanted.retain(|&bit| self.facts.holds(Fact::good(bit)));
        }
        Ok(Outcome::Found)
    }

    fn decide(&mut self, fact: Fact) {
        self.earlier.push(self.progress);
        self.facts.decide(fact);
    }

    /// Decides until the pattern is a test.
    fn advance(&mut self) -> Result<(), Conflict> {
        loop {
            self.facts.propagate()?;
            if let Some(tip) = self.tip() {
                self.extend_path(tip)?;
            } else if let Some(decision) = self.next_decision() {
                self.decide(decision);
            } else if self.wanted.is_empty() {
                return Ok(());
            } else {
                self.pattern.assign(&self.wanted);
                self.wanted.clear();
            }
        }
    }

    /// A node at which the path stops short of an output.
    fn tip(&mut self) -> Option<usize> {
        while let Some(&fact) = self.facts.trail.get(self.progress.path) {
            let node = fact.node();
            if fact == Fact::path(node) && self.circuit.nodes[node].kind != Kind::Output {
                let mut ways = self.guide.ways(node).iter();
                if !ways.any(|way| self.facts.holds(Fact::path(way.node as usize))) {
                    return Some(node);
                }
            }
            self.progress.path += 1;
        }
        None
    }

    /// Takes the easiest way that still leads to an output, or else records which ways do not.
    fn extend_path(&mut self, tip: usize) -> Result<(), Conflict> {
        let known = self.facts.trail.len();
        self.stack.clear();
        self.stack.push((tip, 0));
        while let Some((node, tried)) = self.stack.last_mut() {
            if self.circuit.nodes[*node].kind == Kind::Output {
                if self.facts.trail.len() == known {
                    self.decide(Fact::path(self.stack[1].0));
                }
                break;
            }
            let Some(way) = self.guide.ways(*node).get(*tried) else {
                self.facts.check_ways(*node)?;
                self.stack.pop();
                continue;
            };
            *tried += 1;
            let (path, blocked) = (Fact::path(way.node as usize), !Fact::good(way.side));
            if self.facts.holds(blocked) && !self.facts.cone.has(way.side.node()) {
                self.facts.imply(!path, &[blocked])?;
            } else if !self.facts.holds(!path) {
                self.stack.push((way.node as usize, 0));
            }
        }
        Ok(())
    }

    fn next_decision(&mut self) -> Option<Fact> {
        while let Some(&fact) = self.facts.trail.get(self.progress.values) {
            if let Some(decision) = self.justify(fact) {
                return Some(decision);
            }
            self.progress.values += 1;
        }
        // Changing the pattern may have upset values that it had before.
        while let Some(&node) = self.pattern.changes.get(self.progress.changes) {
            let upset = !Fact::good(self.pattern.literal(node as usize));
            if self.facts.holds(upset)
                && let Some(decision) = self.justify(upset)
            {
                return Some(decision);
            }
            self.progress.changes += 1;
        }
        None
    }

    /// A decision towards `fact`, unless the pattern or other facts account for it.
    fn justify(&mut self, fact: Fact) -> Option<Fact> {
        let (plane, node, literal) = (fact.plane(), fact.node(), fact.literal());
        match plane {
            Plane::Good if self.pattern.holds(literal) => return None,
            Plane::Faulty if self.facts.cone.is_site(node) => return None,
            Plane::Path => {
                let present = Fact::good(self.pattern.literal(node));
                return (!literal.is_inverted() && self.facts.is_open(present)).then_some(present);
            }
            Plane::Good | Plane::Faulty => {}
        }
        let Node { kind, a, b } = self.circuit.nodes[node];
        let value = |input| self.facts.value(plane, input);
        if kind == Kind::Source {
            self.wanted.push(literal);
            return None;
        }
        if kind == Kind::Output || !self.facts.is_open(value(a)) || !self.facts.is_open(value(b)) {
            return None;
        }
        let cost = |input| if self.pattern.holds(input) { 0 } else { self.guide.cost(input) };
        Some(value(if kind == Kind::And {
            if cost(!a) <= cost(!b) { !a } else { !b }
        } else {
            // One input stays as it is, and the one that is easier to change follows.
            let [a, b] = [a, b].map(|input| self.pattern.literal(input.node()));
            if cost(!a) <= cost(!b) { b } else { a }
        }))
    }
}
