//! Estimates that steer the search: how hard a line is to set, and which way out is easiest.

use crate::fault::circuit::{Circuit, Kind, Literal, Node, Reader};

pub(super) struct Guide {
    /// About how many nodes it takes to make each literal true.
    costs: Vec<u32>,
    ways: Vec<Reader>,
    first_ways: Vec<u32>,
}

const NEVER: u32 = u32::MAX;

impl Guide {
    pub fn new(circuit: &Circuit) -> Self {
        let mut costs = vec![1_u32; 2 * circuit.nodes.len()];
        (costs[Literal::FALSE.index()], costs[Literal::TRUE.index()]) = (NEVER, 0);
        for (node, &Node { kind, a, b }) in circuit.nodes.iter().enumerate() {
            let cost = |literal: Literal| costs[literal.index()];
            let both = |a, b| cost(a).saturating_add(cost(b));
            let (high, low) = match kind {
                Kind::Source => continue,
                Kind::And => (both(a, b), cost(!a).min(cost(!b))),
                Kind::Xor => (both(a, !b).min(both(!a, b)), both(a, b).min(both(!a, !b))),
                Kind::Output => (cost(a), cost(!a)),
            };
            costs[Literal::new(node, true).index()] = high;
            costs[Literal::new(node, false).index()] = low;
        }

        let mut ways = Vec::new();
        let mut first_ways = vec![0];
        for node in 0..circuit.nodes.len() {
            ways.extend(circuit.readers(node).iter().filter(|way| way.side != Literal::FALSE));
            first_ways.push(ways.len() as u32);
        }
        let mut distances = vec![0; circuit.nodes.len()];
        for node in (0..circuit.nodes.len()).rev() {
            let distance = |way: &Reader| {
                costs[way.side.index()]
                    .saturating_add(distances[way.node as usize])
                    .saturating_add(1)
            };
            let own = &mut ways[first_ways[node] as usize..first_ways[node + 1] as usize];
            own.sort_by_key(distance);
            if circuit.nodes[node].kind != Kind::Output {
                distances[node] = own.first().map_or(NEVER, distance);
            }
        }
        Self { costs, ways, first_ways }
    }

    pub fn cost(&self, literal: Literal) -> u32 {
        self.costs[literal.index()]
    }

    /// The edges on which a fault's effect can leave `node`, the easiest first.
    pub fn ways(&self, node: usize) -> &[Reader] {
        &self.ways[self.first_ways[node] as usize..self.first_ways[node + 1] as usize]
    }
}
