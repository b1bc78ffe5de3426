//! Sets of nodes that are emptied at no cost, and the cone that a fault can reach.

use crate::fault::circuit::Circuit;

pub(super) struct Marks {
    stamps: Vec<u32>,
    now: u32,
}

impl Marks {
    pub fn new(size: usize) -> Self {
        Self { stamps: vec![0; size], now: 1 }
    }

    pub fn clear(&mut self) {
        if self.now == u32::MAX {
            *self = Self::new(self.stamps.len());
        }
        self.now += 1;
    }

    pub fn has(&self, index: usize) -> bool {
        self.stamps[index] == self.now
    }

    /// Whether it is new.
    pub fn insert(&mut self, index: usize) -> bool {
        std::mem::replace(&mut self.stamps[index], self.now) != self.now
    }
}

pub(super) struct Cone {
    marks: Marks,
    /// The site of the fault, then the others in no order.
    pub nodes: Vec<u32>,
}

impl Cone {
    pub fn new(circuit: &Circuit) -> Self {
        Self { marks: Marks::new(circuit.nodes.len()), nodes: Vec::new() }
    }

    /// Becomes what `site` reaches, up to the node `last`.
    pub fn spread(&mut self, circuit: &Circuit, site: usize, last: usize) {
        self.marks.clear();
        self.marks.insert(site);
        self.nodes.clear();
        self.nodes.push(site as u32);
        let mut next = 0;
        while let Some(&node) = self.nodes.get(next) {
            for reader in circuit.readers(node as usize) {
                if reader.node as usize <= last && self.marks.insert(reader.node as usize) {
                    self.nodes.push(reader.node);
                }
            }
            next += 1;
        }
    }

    pub fn clear(&mut self) {
        self.marks.clear();
        self.nodes.clear();
    }

    pub fn has(&self, node: usize) -> bool {
        self.marks.has(node)
    }

    pub fn is_site(&self, node: usize) -> bool {
        self.nodes.first() == Some(&(node as u32))
    }
}
