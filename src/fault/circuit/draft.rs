//! A circuit under construction. Each faulty line is a node of its own here; finishing removes most
//! of those, drops what nothing observes, and sorts the rest into fan-out-free regions.

use super::{Circuit, Kind, Literal, Node, Reader, Target};

pub(super) struct Draft {
    nodes: Vec<Node>,
    width: usize,
    outputs: Vec<u32>,
    /// `node` is a line, and `needs[2]` is still free.
    targets: Vec<Target>,
}

const SOURCE: Node = Node { kind: Kind::Source, a: Literal::FALSE, b: Literal::FALSE };

impl Draft {
    pub fn new(width: usize) -> Self {
        Self { nodes: vec![SOURCE; 1 + width], width, outputs: Vec::new(), targets: Vec::new() }
    }

    pub fn pattern_bit(bit: usize) -> Literal {
        Literal::new(1 + bit, true)
    }

    pub fn and(&mut self, a: Literal, b: Literal) -> Literal {
        match (a.min(b), a.max(b)) {
            (Literal::FALSE, _) => Literal::FALSE,
            (Literal::TRUE, other) => other,
            _ => self.push(Kind::And, a, b),
        }
    }

    pub fn or(&mut self, a: Literal, b: Literal) -> Literal {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Literal, b: Literal) -> Literal {
        match (a.min(b), a.max(b)) {
            (constant, other) if constant.node() == 0 => other ^ constant.is_inverted(),
            _ => self.push(Kind::Xor, a, b),
        }
    }

    /// A copy of `value` that can be faulty.
    pub fn line(&mut self, value: Literal) -> Literal {
        self.push(Kind::And, value, Literal::TRUE)
    }

    pub fn output(&mut self, value: Literal, known: Literal) {
        let output = self.push(Kind::Output, value, known);
        self.outputs.push(output.node() as u32);
    }

    /// Has `fault` hold `line` at `level` in the patterns for which `condition` is true.
    pub fn target(&mut self, fault: usize, line: Literal, level: bool, condition: Literal) {
        let needs = [line ^ level, condition, Literal::TRUE];
        self.targets.push(Target { node: line.node() as u32, needs, fault: fault as u32 });
    }

    fn push(&mut self, kind: Kind, a: Literal, b: Literal) -> Literal {
        self.nodes.push(Node { kind, a, b });
        Literal::new(self.nodes.len() - 1, true)
    }

    /// The targets are sorted by node. Those that no output can see are left out.
    pub fn finish(mut self) -> (Circuit, Vec<Target>) {
        self.bypass_lines();
        let order = self.order();
        let mut places = vec![0; self.nodes.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(place, &(_, node))| places[node as usize] = place as u32);
        let moved = |it: Literal| Literal::new(places[it.node()] as usize, !it.is_inverted());
        let nodes: Vec<Node> = (order.iter().map(|&(_, node)| self.nodes[node as usize]))
            .map(|Node { kind, a, b }| Node { kind, a: moved(a), b: moved(b) })
            .collect();
        for target in &mut self.targets {
            (target.node, target.needs) = (places[target.node as usize], target.needs.map(moved));
        }
        let (readers, first_readers) = bucket(nodes.len(), || {
            nodes.iter().enumerate().flat_map(|(node, gate)| {
                let edges = gate.edges().into_iter().filter(|(input, _)| input.node() != 0);
                edges.map(move |(input, side)| (input.node(), Reader { node: node as u32, side }))
            })
        });
        let (targets, _) =
            bucket(nodes.len(), || self.targets.iter().map(|&it| (it.node as usize, it)));
        let circuit = Circuit {
            nodes,
            width: self.width,
            stems: order.iter().map(|&(stem, _)| places[stem as usize]).collect(),
            outputs: self.outputs.iter().map(|&node| places[node as usize]).collect(),
            readers,
            first_readers,
        };
        (circuit, targets)
    }

    /// For each node, how many edges lead from it towards the outputs or `kept`, and the last of them.
    fn readers(&self, kept: &[bool]) -> Vec<(u32, Reader)> {
        let mut readers = vec![(0, Reader { node: 0, side: Literal::FALSE }); self.nodes.len()];
        for (node, gate) in self.nodes.iter().enumerate().skip(1 + self.width).rev() {
            if readers[node].0 > 0 || gate.kind == Kind::Output || kept[node] {
                for (input, side) in gate.edges() {
                    let (count, reader) = &mut readers[input.node()];
                    (*count, *reader) = (*count + 1, Reader { node: node as u32, side });
                }
            }
        }
        readers
    }

    /// Moves the faults of a line to its only reader, or to a driver that has no other reader.
    fn bypass_lines(&mut self) {
        let readers = self.readers(&self.needed(1));
        let is_line = |gate: Node| gate.kind == Kind::And && gate.b == Literal::TRUE;
        let count = self.nodes.len();
        // What replaces each node, and whether inverting that is the same as inverting the node.
        let mut copies: Vec<(Literal, bool)> = Vec::with_capacity(count);
        for (node, &gate) in self.nodes.iter().enumerate() {
            let mut copy = (Literal::new(node, true), node != 0);
            if is_line(gate) {
                let (driver, is_alike) = copies[gate.a.node()];
                let is_alike = is_alike && readers[gate.a.node()].0 == 1;
                if is_alike || readers[node].0 <= 1 {
                    copy = (driver ^ gate.a.is_inverted(), is_alike);
                }
            }
            copies.push(copy);
        }
        let copy = |literal: Literal| copies[literal.node()].0 ^ literal.is_inverted();
        self.targets.retain_mut(|target| {
            let mut node = target.node as usize;
            while is_line(self.nodes[node]) && readers[node].0 == 1 {
                target.needs[2] = readers[node].1.side;
                node = readers[node].1.node as usize;
            }
            target.node = copies[node].0.node() as u32;
            target.needs = target.needs.map(copy);
            !is_line(self.nodes[node]) || readers[node].0 > 0
        });
        for gate in &mut self.nodes {
            (gate.a, gate.b) = (copy(gate.a), copy(gate.b));
        }
    }

    /// Marks the nodes that one of the needs of the targets names.
    fn needed(&self, need: usize) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        self.targets.iter().for_each(|target| needed[target.needs[need].node()] = true);
        needed
    }

    /// The nodes that stay, in their final order, each behind its stem.
    fn order(&self) -> Vec<(u32, u32)> {
        let kept = self.needed(1);
        let readers = self.readers(&kept);
        let mut stems: Vec<u32> = (0..self.nodes.len() as u32).collect();
        for node in (1 + self.width..self.nodes.len()).rev() {
            if let (1, reader) = readers[node] {
                stems[node] = stems[reader.node as usize];
            }
        }
        // An output comes as early as it can, so that a fault's effect is soon seen.
        let rank = |stem: usize| match self.nodes[stem] {
            Node { kind: Kind::Output, a, b } => 2 * a.node().max(b.node()).max(self.width) + 1,
            _ => 2 * stem,
        };
        let stays = |&node: &usize| {
            let kind = self.nodes[node].kind;
            readers[node].0 > 0 || kept[node] || matches!(kind, Kind::Source | Kind::Output)
        };
        let nodes = || (0..self.nodes.len()).filter(stays);
        let (regions, _) =
            bucket(stems.len(), || nodes().map(|it| (stems[it] as usize, (stems[it], it as u32))));
        bucket(2 * stems.len(), || regions.iter().map(|&it| (rank(it.0 as usize), it))).0
    }
}

/// A stable counting sort by keys below `keys`. Also gives where each key starts, and the end.
fn bucket<T: Copy, I: Iterator<Item = (usize, T)>>(
    keys: usize,
    items: impl Fn() -> I,
) -> (Vec<T>, Vec<u32>) {
    let mut starts = vec![0_u32; keys + 2];
    items().for_each(|(key, _)| starts[key + 2] += 1);
    (2..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
    let total = starts[keys + 1] as usize;
    let mut sorted = items().next().map_or(Vec::new(), |(_, any)| vec![any; total]);
    items().for_each(|(key, item)| {
        sorted[starts[key + 1] as usize] = item;
        starts[key + 1] += 1;
    });
    starts.pop();
    (sorted, starts)
}
