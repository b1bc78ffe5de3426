//! One fully specified pattern with the value of every node, and why it detects a fault.

use super::marks::{Cone, Marks};
use crate::fault::circuit::{Circuit, Kind, Literal, Node, Target};
use crate::fault::queue::Queue;

pub(super) struct Pattern<'a> {
    circuit: &'a Circuit,
    values: Vec<bool>,
    /// The nodes that have changed since the last [`Self::keep`], once for each change.
    pub changes: Vec<u32>,
    queue: Queue,
    /// The nodes that the fault in hand inverts.
    differs: Marks,
    cone: Cone,
    explained: Marks,
    to_explain: Vec<(Aspect, usize)>,
}

/// What must stay as it is about a node.
#[derive(Clone, Copy)]
enum Aspect {
    Good,
    Faulty,
    Difference,
}

impl<'a> Pattern<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let nodes = circuit.nodes.len();
        Self {
            circuit,
            values: vec![false; nodes],
            changes: Vec::new(),
            queue: Queue::new(nodes),
            differs: Marks::new(nodes),
            cone: Cone::new(circuit),
            explained: Marks::new(3 * nodes),
            to_explain: Vec::new(),
        }
    }

    pub fn load(&mut self, bits: &[bool]) {
        self.values[1..=bits.len()].copy_from_slice(bits);
        for node in 1 + bits.len()..self.values.len() {
            self.values[node] = self.circuit.nodes[node].evaluate(|input| self.holds(input));
        }
        self.keep();
    }

    pub fn bits(&self) -> &[bool] {
        &self.values[1..=self.circuit.width]
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.values[literal.node()] != literal.is_inverted()
    }

    /// The literal of `node` that holds.
    pub fn literal(&self, node: usize) -> Literal {
        Literal::new(node, self.values[node])
    }

    /// Makes literals of the pattern's own bits true, and updates the other nodes.
    pub fn assign(&mut self, bits: &[Literal]) {
        self.queue.start(0);
        for &bit in bits {
            if !self.holds(bit) {
                self.invert(bit.node());
            }
        }
        while let Some(node) = self.queue.pop() {
            if self.circuit.nodes[node].evaluate(|input| self.holds(input)) != self.values[node] {
                self.invert(node);
            }
        }
    }

    fn invert(&mut self, node: usize) {
        self.values[node] ^= true;
        self.changes.push(node as u32);
        self.circuit.readers(node).iter().for_each(|reader| self.queue.push(reader.node as usize));
    }

    pub fn keep(&mut self) {
        self.changes.clear();
    }

    pub fn revert(&mut self) {
        self.changes.drain(..).for_each(|node| self.values[node as usize] ^= true);
    }

    /// If this pattern detects `target`, adds fault-free values that hold in it and with which any
    /// pattern would.
    pub fn explain(&mut self, target: &Target, needs: &mut Vec<Literal>) -> bool {
        let Some(output) = self.showing_output(target) else { return false };
        self.cone.spread(self.circuit, target.node as usize, output);
        self.explained.clear();
        needs.extend(target.needs);
        self.to_explain.push((Aspect::Difference, output));
        while let Some((aspect, node)) = self.to_explain.pop() {
            if !self.explained.insert(3 * node + aspect as usize) {
                continue;
            }
            let is_inner = self.cone.has(node) && !self.cone.is_site(node);
            match aspect {
                Aspect::Difference if is_inner => self.explain_difference(node),
                Aspect::Difference => {}
                Aspect::Faulty if is_inner => self.explain_faulty(node),
                Aspect::Faulty | Aspect::Good => needs.push(self.literal(node)),
            }
        }
        true
    }

    fn explain_difference(&mut self, node: usize) {
        let Node { kind, a, b } = self.circuit.nodes[node];
        let (a, b) = (a.node(), b.node());
        let (path, side) = if self.differs.has(a) { (a, b) } else { (b, a) };
        self.to_explain.push((Aspect::Difference, path));
        if self.differs.has(side) {
            self.to_explain.extend([
                (Aspect::Difference, side),
                (Aspect::Good, a),
                (Aspect::Good, b),
            ]);
        } else if kind != Kind::Xor || self.cone.has(side) {
            self.to_explain.extend([(Aspect::Good, side), (Aspect::Faulty, side)]);
        }
    }

    fn explain_faulty(&mut self, node: usize) {
        let Node { kind, a, b } = self.circuit.nodes[node];
        let low = [a, b].into_iter().filter(|&input| kind == Kind::And && !self.faulty(input));
        match low.min_by_key(|input| (self.cone.has(input.node()), input.node())) {
            Some(input) => self.to_explain.push((Aspect::Faulty, input.node())),
            None => self.to_explain.extend([a, b].map(|input| (Aspect::Faulty, input.node()))),
        }
    }

    fn faulty(&self, literal: Literal) -> bool {
        self.holds(literal) != self.differs.has(literal.node())
    }

    /// The first output at which `target` shows.
    fn showing_output(&mut self, target: &Target) -> Option<usize> {
        if !target.needs.iter().all(|&need| self.holds(need)) {
            return None;
        }
        self.differs.clear();
        let mut node = target.node as usize;
        self.queue.start(node);
        while self.circuit.nodes[node].kind != Kind::Output {
            self.differs.insert(node);
            self.circuit.readers(node).iter().for_each(|it| self.queue.push(it.node as usize));
            loop {
                node = self.queue.pop()?;
                let gate = self.circuit.nodes[node];
                let is_seen =
                    gate.kind != Kind::Output || self.holds(gate.b) && self.faulty(gate.b);
                if is_seen && gate.evaluate(|input| self.faulty(input)) != self.values[node] {
                    break;
                }
            }
        }
        Some(node)
    }
}
