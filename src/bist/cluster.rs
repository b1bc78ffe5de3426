//! Scan-cell clustering: puts the cells that a fault needs into few chains.
//!
//! A hypergraph has an edge for each small cone, and for what detects each rare fault. The chains grow one by one around what they already share, and
//! swaps then lower the sum, over edges and chains, of the root of the cells that they have in common.
//! Unlike a count of the chains that an edge spans, that sum rewards each step towards leaving one.

use std::collections::HashMap;

use itertools::Itertools;

use super::hookup::Cell;
use super::source::pattern;
use crate::fault::{Cycle, Patterns, RandomPatterns, TopUp, Wired, WiredTest};
use crate::netlist::{Controls, NetId, Netlist};
use crate::random::Random;
use crate::verilog::Direction;

/// The updates of an edge that the swaps may take, in all and for each cell.
const STEPS: usize = 60_000_000;
const SWAPS_PER_CELL: usize = 1000;

/// A test seldom needs all of a larger cone.
const SMALL_CONE: usize = 64;
/// A fault is rare if fewer than so many of a test's patterns detect it. The most that get an edge.
const RARE: u32 = 8;
const MOST_RARE: usize = 4000;
const MOST_PATTERNS: u64 = 1 << 18;

/// Random patterns of so many bits, with all the bits after those high.
struct Observed(RandomPatterns, usize);

impl Patterns for Observed {
    fn count(&self) -> u64 {
        self.0.count
    }

    fn group(&self, group: u64, words: &mut [u64]) {
        self.0.group(group, &mut words[..self.1]);
        words[self.1..].fill(u64::MAX);
    }
}

/// The cells that belong together, in a test of so many random `patterns`.
pub(super) fn edges(netlist: &Netlist, patterns: u64) -> Vec<Vec<Cell>> {
    // Each cell that captures gets an enable, so that a cube names the one that sees its fault.
    let (controls, state) = (Controls::of(netlist), 0..netlist.flip_flops.len());
    let stimuli =
        state.clone().map(Cell::FlipFlop).chain((0..controls.data.len()).map(Cell::Input));
    let outputs = (0..netlist.port_bits(Direction::Output).count()).map(Cell::Output);
    let free = stimuli.clone().count();
    let cells = stimuli.chain(state.clone().map(Cell::FlipFlop)).chain(outputs).collect_vec();
    let cycles = vec![Cycle { inputs: (state.end..free).collect(), scan_in: None }];
    let (state, enables) = (state.collect(), (free..cells.len()).map(Some).collect());
    let wired = Wired { netlist, controls, chains: Vec::new(), state, cycles, enables };
    let test = WiredTest::new(cells.len(), &[wired]);
    let patterns = Observed(RandomPatterns { seed: 0, count: patterns.min(MOST_PATTERNS) }, free);
    let detections = test.detections(&test.all_faults(), &patterns, RARE).into_iter().enumerate();
    let rare = detections
        .filter_map(|(fault, (first, times))| Some((first.filter(|_| times < RARE)?, fault)));
    let (rare, top_up) = (rare.sorted().collect_vec(), TopUp::new(&test, &[], 0, 1));
    let mut finder = top_up.cubes();
    let needed = |&(first, fault): &(u64, usize)| {
        finder.load(&pattern(&patterns, first, cells.len()));
        finder.needed(fault).into_iter().map(|(bit, _)| cells[bit]).collect()
    };
    let of_faults = rare.iter().step_by(rare.len().div_ceil(MOST_RARE).max(1)).map(needed);
    of_faults.chain(cones(netlist).into_iter().filter(|cone| cone.len() <= SMALL_CONE)).collect()
}

/// For each flip-flop and output: itself, and then the inputs and flip-flops that its data depends on.
pub(super) fn cones(netlist: &Netlist) -> Vec<Vec<Cell>> {
    let mut sources = netlist.per_net(None);
    for (input, &net) in Controls::of(netlist).data.iter().enumerate() {
        sources[net] = Some(Cell::Input(input));
    }
    let registers = || netlist.flip_flops.iter().enumerate();
    registers().for_each(|(id, register)| sources[register.q] = Some(Cell::FlipFlop(id)));
    let outputs = netlist.port_bits(Direction::Output).enumerate();
    let observers = (registers().map(|(id, register)| (Cell::FlipFlop(id), register.d)))
        .chain(outputs.map(|(bit, net)| (Cell::Output(bit), net)));
    let mut visitors = netlist.per_net(None);
    let cone = |(observer, net): (Cell, NetId)| {
        let (mut cells, mut open) = (vec![observer], vec![net]);
        while let Some(net) = open.pop() {
            if visitors[net].replace(observer) != Some(observer) {
                cells.extend(sources[net]);
                open.extend(netlist.inputs_of(net));
            }
        }
        cells
    };
    observers.map(cone).collect()
}

/// `count` chains that differ by one cell at most, and keep the order of `cells`.
pub(super) fn partition(
    cells: &[Cell],
    count: usize,
    cones: &[Vec<Cell>],
    seed: u64,
) -> Vec<Vec<Cell>> {
    let length = |chain| cells.len() / count + usize::from(chain < cells.len() % count);
    let mut chain_of = (0..count).flat_map(|chain| vec![chain; length(chain)]).collect_vec();
    let places: HashMap<Cell, usize> = cells.iter().copied().zip(0..).collect();
    let edge = |cone: &Vec<Cell>| {
        cone.iter().filter_map(|cell| places.get(cell).copied()).sorted().dedup().collect_vec()
    };
    let edges = cones.iter().map(edge).filter(|edge| edge.len() > 1).collect_vec();
    if count > 1 && !edges.is_empty() {
        let mut edges_of = vec![Vec::new(); cells.len()];
        for (index, edge) in edges.iter().enumerate() {
            edge.iter().for_each(|&cell| edges_of[cell].push(index));
        }
        let graph = Hypergraph { edges, edges_of };
        chain_of = graph.grow(&chain_of);
        graph.swap(&mut chain_of, count, &mut Random::new(seed));
    }
    let mut chains = vec![Vec::new(); count];
    cells.iter().zip(chain_of).for_each(|(&cell, chain)| chains[chain].push(cell));
    chains
}

struct Hypergraph {
    edges: Vec<Vec<usize>>,
    edges_of: Vec<Vec<usize>>,
}

impl Hypergraph {
    /// Fills `places`, which name their chains, each with the cell that is most drawn to that chain.
    fn grow(&self, places: &[usize]) -> Vec<usize> {
        let mut chain_of = vec![0; places.len()];
        let mut free = (0..places.len()).rev().collect_vec();
        for places in places.chunk_by(|a, b| a == b) {
            let (mut pull, mut is_met) = (vec![0; chain_of.len()], vec![false; self.edges.len()]);
            for &chain in places {
                let drawn =
                    free.iter().position_max_by_key(|&it| (pull[it], self.edges_of[it].len()));
                let cell = free.swap_remove(drawn.unwrap_or(0));
                chain_of[cell] = chain;
                for &edge in &self.edges_of[cell] {
                    if !std::mem::replace(&mut is_met[edge], true) {
                        let edge = &self.edges[edge];
                        edge.iter().for_each(|&it| pull[it] += (1 << 20) / edge.len());
                    }
                }
            }
        }
        chain_of
    }

    /// Takes each swap that costs less than a threshold, which falls to zero.
    fn swap(&self, chain_of: &mut [usize], count: usize, random: &mut Random) {
        const ONE: i64 = 1 << 10;
        let root = |cells: usize| (cells as i64 * ONE * ONE).isqrt();
        let gains = (0..=chain_of.len()).map(|cells| root(cells + 1) - root(cells)).collect_vec();
        let mut shared = vec![0_u32; count * self.edges.len()];
        let at = |chain: usize, edge: usize| chain * self.edges.len() + edge;
        for (cell, edges) in self.edges_of.iter().enumerate() {
            edges.iter().for_each(|&edge| shared[at(chain_of[cell], edge)] += 1);
        }
        let mut shift = |cell: usize, from: usize, to: usize| -> i64 {
            let change = |&edge: &usize| {
                shared[at(from, edge)] -= 1;
                shared[at(to, edge)] += 1;
                gains[shared[at(to, edge)] as usize - 1] - gains[shared[at(from, edge)] as usize]
            };
            self.edges_of[cell].iter().map(change).sum()
        };
        let mut members = vec![Vec::new(); count];
        chain_of.iter().enumerate().for_each(|(cell, &chain)| members[chain].push(cell));
        let degree = self.edges.iter().map(Vec::len).sum::<usize>().div_ceil(chain_of.len());
        let swaps = (STEPS / degree).min(SWAPS_PER_CELL * chain_of.len());
        for left in (0..swaps).rev() {
            let from = random.below(count);
            let place = random.below(members[from].len());
            let cell = members[from][place];
            let Some(&edge) = self.edges_of[cell].get(random.below(self.edges_of[cell].len()))
            else {
                continue;
            };
            let to = chain_of[self.edges[edge][random.below(self.edges[edge].len())]];
            if to == from {
                continue;
            }
            let other_place = random.below(members[to].len());
            let other = members[to][other_place];
            if shift(cell, from, to) + shift(other, to, from) <= ONE * left as i64 / swaps as i64 {
                (members[from][place], members[to][other_place]) = (other, cell);
                chain_of.swap(cell, other);
            } else {
                shift(cell, to, from);
                shift(other, from, to);
            }
        }
    }
}
