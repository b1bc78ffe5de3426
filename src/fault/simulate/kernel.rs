//! Simulates one word of patterns.
//!
//! Inside a fan-out-free region one sweep tells in which patterns each node decides the stem. Only
//! stems are then inverted and followed, event by event, and only in patterns that a fault needs.
//!
//! Everything is inlined, so that it is compiled once for each instruction set.

use super::word::Word;
use crate::fault::circuit::{Circuit, Kind, Literal, Node, Target};
use crate::fault::queue::Queue;

pub(in crate::fault) struct Kernel<'a, W> {
    circuit: &'a Circuit,
    values: Vec<W>,
    /// The patterns in which each node of the region in hand decides its stem, from the stem back.
    deciding: Vec<W>,
    /// The targets of that region that reach its stem, and in which patterns.
    arrived: Vec<(u32, W)>,
    /// The nodes that an inverted stem has changed, in order, with their fault-free values.
    changed: Vec<u32>,
    saved: Vec<W>,
    queue: Queue,
}

#[inline(always)]
fn read<W: Word>(values: &[W], literal: Literal) -> W {
    values[literal.node()] ^ W::splat(u64::from(literal.is_inverted()).wrapping_neg())
}

impl<'a, W: Word> Kernel<'a, W> {
    pub fn new(circuit: &'a Circuit) -> Self {
        Self {
            circuit,
            values: vec![W::splat(0); circuit.nodes.len()],
            deciding: Vec::new(),
            arrived: Vec::new(),
            changed: Vec::new(),
            saved: Vec::new(),
            queue: Queue::new(circuit.nodes.len()),
        }
    }

    /// A word for each bit of the patterns.
    pub fn patterns(&mut self) -> &mut [W] {
        &mut self.values[1..=self.circuit.width]
    }

    #[inline(always)]
    pub fn value(&self, literal: Literal) -> W {
        read(&self.values, literal)
    }

    /// Computes the fault-free circuit.
    #[inline(always)]
    pub fn evaluate(&mut self) {
        let (nodes, values) = (&self.circuit.nodes[..], &mut self.values[..]);
        for node in 1 + self.circuit.width..nodes.len() {
            let Node { kind, a, b } = nodes[node];
            let (a, b) = (read(values, a), read(values, b));
            // Masks in place of branches, which the kinds would mislead.
            let is_and = W::splat(u64::from(kind == Kind::And).wrapping_neg());
            let is_xor = W::splat(u64::from(kind == Kind::Xor).wrapping_neg());
            values[node] = (a & (b | (is_and ^ W::splat(!0)))) ^ (b & is_xor);
        }
    }

    /// Reports each of the `live` targets that some of the `valid` patterns detect, with those
    /// patterns. The targets are in the order of their nodes.
    #[inline(always)]
    pub fn detect(
        &mut self,
        targets: &[Target],
        live: &[u32],
        valid: W,
        mut report: impl FnMut(usize, W),
    ) {
        let stems = &self.circuit.stems;
        let mut rest = live.iter().map(|&index| (index, &targets[index as usize])).peekable();
        while let Some((_, first)) = rest.peek() {
            let stem = stems[first.node as usize];
            let mut is_swept = false;
            let mut wanted = W::splat(0);
            self.arrived.clear();
            while let Some((index, target)) = rest.next_if(|(_, target)| target.node <= stem) {
                let [a, b, c] = target.needs;
                let excited = self.value(a) & self.value(b) & self.value(c) & valid;
                if excited.is_zero() {
                    continue;
                }
                if !is_swept {
                    self.sweep(stem as usize, target.node as usize);
                    is_swept = true;
                }
                let arriving = excited & self.deciding[(stem - target.node) as usize];
                if !arriving.is_zero() {
                    wanted = wanted | arriving;
                    self.arrived.push((index, arriving));
                }
            }
            if self.arrived.is_empty() {
                continue;
            }
            let seen = self.observe(stem as usize, wanted);
            for &(index, arriving) in &self.arrived {
                if !(arriving & seen).is_zero() {
                    report(index as usize, arriving & seen);
                }
            }
        }
    }

    #[inline(always)]
    fn sweep(&mut self, stem: usize, lowest: usize) {
        if self.deciding.len() <= stem - lowest {
            self.deciding.resize(stem - lowest + 1, W::splat(!0));
        }
        for node in (lowest..stem).rev() {
            let reader = self.circuit.readers(node)[0];
            self.deciding[stem - node] =
                self.deciding[stem - reader.node as usize] & self.value(reader.side);
        }
    }

    /// Those of the `wanted` patterns in which an output shows that `stem` is inverted.
    #[inline(always)]
    fn observe(&mut self, stem: usize, wanted: W) -> W {
        let circuit = self.circuit;
        if circuit.nodes[stem].kind == Kind::Output {
            return wanted;
        }
        let mut unseen = wanted;
        self.queue.start(stem);
        self.change(stem, wanted);
        while let Some(node) = self.queue.pop() {
            let Node { kind, a, b } = circuit.nodes[node];
            let (left, right, good) = (self.value(a), self.value(b), self.values[node]);
            if kind == Kind::Output {
                let known = if b == Literal::TRUE { right } else { right & self.fault_free(b) };
                unseen = unseen ^ ((left ^ good) & known & unseen);
                if unseen.is_zero() {
                    break;
                }
                continue;
            }
            let faulty = if kind == Kind::And { left & right } else { left ^ right };
            let difference = (faulty ^ good) & unseen;
            if !difference.is_zero() {
                self.change(node, difference);
            }
        }
        for (&node, &good) in self.changed.iter().zip(&self.saved) {
            self.values[node as usize] = good;
        }
        self.changed.clear();
        self.saved.clear();
        wanted ^ unseen
    }

    #[inline(always)]
    fn change(&mut self, node: usize, difference: W) {
        let good = self.values[node];
        self.changed.push(node as u32);
        self.saved.push(good);
        self.values[node] = good ^ difference;
        for reader in self.circuit.readers(node) {
            self.queue.push(reader.node as usize);
        }
    }

    #[inline(always)]
    fn fault_free(&self, literal: Literal) -> W {
        match self.changed.binary_search(&(literal.node() as u32)) {
            Ok(place) => read(&self.saved, Literal::new(place, !literal.is_inverted())),
            Err(_) => self.value(literal),
        }
    }
}
