//! How the source reaches the cores: through chains, or straight at their inputs.
//!
//! A round applies one pattern. It has `shifts` steps that load the chains, then the launch, then one
//! that captures. In each step the source gives a bit on every channel: first one for each chain, then
//! one for each direct input. Those of the bits that reach the logic are the slots of a pattern.

use std::collections::VecDeque;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::cluster;
use super::options::{Launch, Options};
use crate::fault::{Cycle, Wired};
use crate::netlist::{Chains, Controls, FlipFlopId, Netlist};
use crate::verilog::Direction;

const CELLS_PER_CHAIN: usize = 8;
const USUAL_CHAINS: usize = 32;

/// A data input, a flip-flop or an output bit, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Cell {
    Input(usize),
    FlipFlop(usize),
    Output(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Slot {
    pub step: usize,
    pub channel: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Hookup {
    pub members: Vec<Member>,
    /// The most chains of a member, and the most cells of a chain.
    pub chains: usize,
    pub shifts: usize,
    pub channels: usize,
    /// For each step of the launch, whether it shifts.
    pub launch: Vec<bool>,
    /// Sorted.
    pub slots: Vec<Slot>,
    pub is_per_clock: bool,
    /// Whether a flip-flop acts on the falling edge, as the source then does.
    pub has_falling_edge: bool,
}

/// One of the cores under test.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Member {
    /// Each from its scan input on: inputs, then flip-flops of one clock and edge, then outputs.
    pub chains: Vec<Vec<Cell>>,
    /// What channels drive directly, and what the compactor sees directly.
    pub driven: Vec<Cell>,
    pub seen: Vec<Cell>,
    /// The flip-flops, in the order of the chains if those hold them.
    pub order: Vec<usize>,
    pub inputs: usize,
    pub outputs: usize,
}

impl Hookup {
    pub fn new(netlists: &[&Netlist], options: &Options) -> Self {
        let members = netlists.iter().map(|netlist| Member::new(netlist, options)).collect_vec();
        let most = |count: fn(&Member) -> usize| members.iter().map(count).max().unwrap_or(0);
        let chains = most(|member| member.chains.len());
        let mut hookup = Self {
            chains,
            shifts: most(|member| member.chains.iter().map(Vec::len).max().unwrap_or(0)),
            channels: chains + most(|member| member.driven.len()),
            launch: match options.launch {
                None => vec![],
                Some(Launch::Capture) => vec![false],
                Some(Launch::Shift) => vec![true],
                Some(Launch::CaptureShift) => vec![false, true],
                Some(Launch::ShiftCapture) => vec![true, false],
            },
            slots: Vec::new(),
            is_per_clock: options.is_per_clock(),
            has_falling_edge: netlists
                .iter()
                .flat_map(|it| &it.flip_flops)
                .any(|it| !it.clock.active),
            members,
        };
        let mut slots = Vec::new();
        for member in &hookup.members {
            hookup.stimuli(member, &mut |slot| {
                slots.push(slot);
                0
            });
        }
        hookup.slots = slots.into_iter().sorted_unstable().dedup().collect();
        hookup
    }

    /// The steps of a round.
    pub fn period(&self) -> usize {
        self.shifts + self.launch.len() + 1
    }

    /// The channels up to the last that a member uses.
    pub fn reach(&self, member: &Member) -> usize {
        if member.driven.is_empty() {
            member.chains.len()
        } else {
            self.chains + member.driven.len()
        }
    }

    /// The slots of the first `channels`.
    pub fn bits(&self, channels: usize) -> u64 {
        self.slots.iter().filter(|slot| slot.channel < channels).count() as u64
    }

    /// The slot that each flip-flop and then each input has at the capture of a stuck-at test.
    pub fn stimulus(&self, member: &Member) -> Vec<usize> {
        let (state, cycles) = self.stimuli(member, &mut |slot| self.place(slot));
        state.into_iter().chain(cycles.into_iter().flat_map(|cycle| cycle.inputs)).collect()
    }

    /// If `is_gated`, a pattern goes on after its slots with a bit for each chain that is clocked.
    pub fn wired<'a>(&self, netlists: &[&'a Netlist], is_gated: bool) -> Vec<Wired<'a>> {
        let wire = |(member, &netlist): (&Member, &&'a Netlist)| {
            let mut controls = Controls::of(netlist);
            if self.is_per_clock {
                controls.domains.iter_mut().for_each(|domain| domain.active = true);
            }
            let mut enables = vec![None; member.order.len() + member.outputs];
            for (index, chain) in member.chains.iter().enumerate().filter(|_| is_gated) {
                for response in chain.iter().filter_map(|&cell| member.response(cell)) {
                    enables[response] = Some(self.slots.len() + index);
                }
            }
            let (state, cycles) = self.stimuli(member, &mut |slot| self.place(slot));
            let chains =
                member.chains.iter().map(|it| flip_flops(it).map(FlipFlopId::new).collect());
            let chains = chains.filter(|chain: &Vec<_>| !chain.is_empty()).collect();
            Wired { netlist, controls, chains, state, cycles, enables }
        };
        self.members.iter().zip(netlists).map(wire).collect()
    }

    fn place(&self, slot: Slot) -> usize {
        self.slots.partition_point(|&other| other < slot)
    }

    /// Follows a round, and has `number` say what each slot is called that a flip-flop or an input gets.
    fn stimuli(
        &self,
        member: &Member,
        number: &mut dyn FnMut(Slot) -> usize,
    ) -> (Vec<usize>, Vec<Cycle>) {
        let (mut state, mut cycles) = (vec![0; member.order.len()], Vec::new());
        let mut input_cells = vec![VecDeque::new(); member.chains.len()];
        for (channel, chain) in member.chains.iter().enumerate() {
            for (place, &cell) in chain.iter().enumerate() {
                let slot = Slot { step: self.shifts - 1 - place, channel };
                match cell {
                    Cell::Input(_) => input_cells[channel].push_back(slot),
                    Cell::FlipFlop(id) => state[id] = number(slot),
                    Cell::Output(_) => {}
                }
            }
        }
        for (step, &is_shift) in (self.shifts..).zip(self.launch.iter().chain([&false])) {
            let mut inputs = vec![0; member.inputs];
            let chained = member.chains.iter().zip(&input_cells).flat_map(|(a, b)| a.iter().zip(b));
            let channels = self.chains..self.chains + member.driven.len();
            let direct = channels.map(|channel| Slot { step, channel }).collect_vec();
            for (&cell, &slot) in chained.chain(member.driven.iter().zip(&direct)) {
                match cell {
                    Cell::Input(input) => inputs[input] = number(slot),
                    Cell::FlipFlop(id) => state[id] = number(slot),
                    Cell::Output(_) => {}
                }
            }
            let shift = |(channel, cells): (usize, &mut VecDeque<Slot>)| {
                cells.push_front(Slot { step, channel });
                let entering = cells.pop_back()?;
                flip_flops(&member.chains[channel]).next().map(|_| number(entering))
            };
            let scan_in =
                is_shift.then(|| input_cells.iter_mut().enumerate().filter_map(shift).collect());
            cycles.push(Cycle { inputs, scan_in });
        }
        (state, cycles)
    }
}

impl Member {
    fn new(netlist: &Netlist, options: &Options) -> Self {
        let controls = Controls::of(netlist);
        let order =
            Chains::balanced(netlist, 1).0.concat().iter().map(|id| id.index()).collect_vec();
        let (inputs, outputs) = (controls.data.len(), netlist.port_bits(Direction::Output).count());
        let mut driven = (0..inputs).map(Cell::Input).collect_vec();
        let mut seen = (0..outputs).map(Cell::Output).collect_vec();
        if options.is_per_clock() {
            driven.extend((0..order.len()).map(Cell::FlipFlop));
            seen.extend((0..order.len()).map(Cell::FlipFlop));
            return Self { chains: Vec::new(), driven, seen, order, inputs, outputs };
        }

        let domains = order.chunk_by(|&a, &b| controls.domains[a] == controls.domains[b]);
        let mut groups =
            domains.map(|ids| ids.iter().map(|&id| Cell::FlipFlop(id)).collect_vec()).collect_vec();
        if options.port_cells && inputs + outputs > 0 {
            // They act on the rising edge, which comes last.
            let host =
                groups.pop_if(|_| order.last().is_some_and(|&id| controls.domains[id].active));
            let cells = driven.drain(..).chain(host.into_iter().flatten()).chain(seen.drain(..));
            groups.push(cells.collect());
        }
        let cells: usize = groups.iter().map(Vec::len).sum();
        let usual = cells.div_ceil(CELLS_PER_CHAIN).min(USUAL_CHAINS);
        let mut counts = vec![1; groups.len()];
        for _ in groups.len()..options.chains.map_or(usual, |it| it as usize).min(cells) {
            let longest = (0..groups.len()).max_by_key(|&it| groups[it].len().div_ceil(counts[it]));
            longest.into_iter().for_each(|group| counts[group] += 1);
        }
        let cones = options
            .cluster
            .unwrap_or(options.gates_chains())
            .then(|| cluster::edges(netlist, options.patterns() * u64::from(options.seeds())));
        let split = |(group, count): (&Vec<Cell>, usize)| {
            cluster::partition(group, count, cones.as_deref().unwrap_or_default(), options.seed())
        };
        let chains = groups.iter().zip(counts).flat_map(split).collect_vec();
        let order = chains.iter().flat_map(|chain| flip_flops(chain)).collect();
        Self { chains, driven, seen, order, inputs, outputs }
    }

    /// The place of what a cell captures, among the flip-flops and then the outputs.
    pub fn response(&self, cell: Cell) -> Option<usize> {
        match cell {
            Cell::Input(_) => None,
            Cell::FlipFlop(id) => Some(id),
            Cell::Output(bit) => Some(self.order.len() + bit),
        }
    }
}

pub(crate) fn flip_flops(chain: &[Cell]) -> impl Iterator<Item = usize> {
    chain.iter().filter_map(|cell| if let Cell::FlipFlop(id) = cell { Some(*id) } else { None })
}
