//! Frees the bits of each pattern that its faults do not need, and fills them again.

use itertools::Itertools;

use super::Fill;
use super::guide::Guide;
use super::marks::Marks;
use super::pattern::Pattern;
use crate::fault::circuit::{Circuit, Kind, Literal, Node, Target};
use crate::fault::queue::Queue;
use crate::fault::simulate::simulate;
use crate::fault::{ScanTest, Vector};
use crate::random::Random;

/// Cubes that detect all that `patterns` do, however they are filled.
pub(super) fn relax(
    circuit: &Circuit,
    guide: &Guide,
    targets: &[Target],
    patterns: &Vec<Vec<bool>>,
) -> Vec<Vec<Option<bool>>> {
    let mut duties = vec![Vec::new(); patterns.len()];
    let detections = simulate(circuit, targets, patterns, 1, Vector::fastest());
    for (target, detection) in targets.iter().zip(detections) {
        detection.first.into_iter().for_each(|first| duties[first as usize].push(target));
    }
    let (mut pattern, mut tracer) = (Pattern::new(circuit), Tracer::new(circuit, guide));
    let mut cubes = Vec::new();
    for (bits, duty) in patterns.iter().zip(duties).filter(|(_, duty)| !duty.is_empty()) {
        pattern.load(bits);
        let mut needs = Vec::new();
        for target in duty {
            assert!(pattern.explain(target, &mut needs), "it was simulated");
        }
        let mut cube = vec![None; bits.len()];
        tracer.trace(&pattern, needs).into_iter().for_each(|bit| cube[bit] = Some(bits[bit]));
        cubes.push(cube);
    }
    cubes
}

/// Follows values back to the bits of a pattern.
pub(super) struct Tracer<'a> {
    circuit: &'a Circuit,
    guide: &'a Guide,
    needed: Marks,
    queue: Queue,
}

impl<'a> Tracer<'a> {
    pub fn new(circuit: &'a Circuit, guide: &'a Guide) -> Self {
        let nodes = circuit.nodes.len();
        Self { circuit, guide, needed: Marks::new(nodes), queue: Queue::new(nodes) }
    }

    /// Bits of `pattern` that settle all of `needs`.
    pub fn trace(&mut self, pattern: &Pattern, mut needs: Vec<Literal>) -> Vec<usize> {
        let Self { circuit, guide, needed, queue } = self;
        let (last, mut bits) = (circuit.nodes.len() - 1, Vec::new());
        // From the outputs back, so that a choice can favour a value that is needed anyway.
        needed.clear();
        queue.start(0);
        loop {
            for need in needs.drain(..).filter(|need| needed.insert(need.node())) {
                queue.push(last - need.node());
            }
            let Some(place) = queue.pop() else { return bits };
            let Node { kind, a, b } = circuit.nodes[last - place];
            bits.extend((last - place).checked_sub(1).filter(|_| kind == Kind::Source));
            let low =
                [a, b].into_iter().filter(|&input| kind == Kind::And && !pattern.holds(input));
            match low.min_by_key(|&input| (!needed.has(input.node()), guide.cost(!input))) {
                Some(input) => needs.push(input),
                None => needs.extend([a, if kind == Kind::Output { Literal::TRUE } else { b }]),
            }
        }
    }
}

impl Fill {
    pub(super) fn apply(
        self,
        test: &ScanTest,
        cubes: &[Vec<Option<bool>>],
        seed: u64,
    ) -> Vec<Vec<bool>> {
        let mut random = Random::new(!seed);
        let fill = |cube: &Vec<Option<bool>>| match self {
            Self::Random => cube.iter().map(|bit| bit.unwrap_or_else(|| random.bit())).collect(),
            Self::LowPower => repeat_neighbours(test, cube),
        };
        cubes.iter().map(fill).collect()
    }
}

/// Gives each free bit the value of the one that is shifted in before it.
fn repeat_neighbours(test: &ScanTest, cube: &[Option<bool>]) -> Vec<bool> {
    let layout = &test.layout;
    let chains = test.chains.0.iter().enumerate().map(|(index, chain)| {
        let cells = chain.iter().rev().map(|id| layout.state.start + id.index());
        cells.chain(layout.scan_in.clone().nth(index)).collect_vec()
    });
    let mut bits = vec![false; cube.len()];
    for run in chains.chain([layout.inputs.clone().collect()]) {
        let mut level = run.iter().find_map(|&bit| cube[bit]).unwrap_or(false);
        for bit in run {
            level = cube[bit].unwrap_or(level);
            bits[bit] = level;
        }
    }
    for (launch, capture) in layout.launch_inputs.clone().zip(layout.inputs.clone()) {
        bits[launch] = cube[launch].unwrap_or(bits[capture]);
    }
    bits
}
