//! Counts how often the nets of a core change, by simulating every cycle of a sample of the rounds.

use index_vec::IndexVec;
use itertools::Itertools;
use serde::Serialize;

use super::Design;
use super::hookup::{Cell, Slot};
use super::program::Session;
use super::source::Source;
use crate::netlist::{Controls, Driver, Gate, NetId, Netlist};
use crate::verilog::Direction;

/// Over the whole test, scaled up from 64 rounds of each session.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Toggles {
    pub planned: u64,
    /// With all chains clocked, in every round of every session from before the plan.
    pub ungated: u64,
}

struct Core<'a> {
    design: &'a Design,
    netlist: &'a Netlist,
    source: Source<'a>,
    inputs: Vec<NetId>,
    outputs: Vec<NetId>,
    nets: IndexVec<NetId, u64>,
    /// What each cell of each chain holds.
    chains: Vec<Vec<u64>>,
}

impl Design {
    /// Of the first member. Both clock edges are taken to capture at once.
    pub fn toggles(&self, netlist: &Netlist) -> Toggles {
        let (controls, mut nets) = (Controls::of(netlist), netlist.per_net(0));
        let high = netlist.nets.indices().filter(|&net| {
            netlist.nets[net].driver == Driver::Constant(true)
                || controls.held.get(&net) == Some(&true)
        });
        high.for_each(|net| nets[net] = u64::MAX);
        let mut core = Core {
            design: self,
            netlist,
            source: Source::new(&self.hookup, &self.program),
            inputs: controls.data,
            outputs: netlist.port_bits(Direction::Output).collect(),
            nets,
            chains: Vec::new(),
        };
        let (mut planned, mut ungated, mut rounds) = (0, 0, 0);
        let is_quiet = self.quiets_inputs();
        for session in self.program.sessions.iter().filter(|session| session.patterns > 0) {
            // A flush counts as one more round.
            let applied = session.applied_patterns() + u64::from(session.chains.is_some());
            planned += core.sample(session, is_quiet) * applied;
            ungated +=
                core.sample(&Session { chains: None, ..session.clone() }, false) * session.patterns;
            rounds += session.patterns;
        }
        if self.program.has_masks() {
            planned += ungated / rounds;
        }
        let ungated = u128::from(ungated) * u128::from(self.ungated_patterns) / u128::from(rounds);
        Toggles { planned: planned / 64, ungated: (ungated / 64) as u64 }
    }
}

impl Core<'_> {
    /// The toggles of 64 rounds, each simulated after the one before it.
    fn sample(&mut self, session: &Session, is_quiet: bool) -> u64 {
        let member = &self.design.hookup.members[0];
        self.chains = member.chains.iter().map(|chain| vec![0; chain.len()]).collect();
        let longer = Session { patterns: session.patterns + 1, ..session.clone() };
        let lanes = session.patterns.min(64);
        self.round(&longer, 0, is_quiet, 0);
        self.round(&longer, 1, is_quiet, u64::MAX >> (64 - lanes)) * 64 / lanes
    }

    fn round(&mut self, session: &Session, first: u64, is_quiet: bool, counted: u64) -> u64 {
        let hookup = &self.design.hookup;
        let (member, mut steps, mut toggles) = (&hookup.members[0], Vec::new(), 0);
        self.source.run(session, first, |step, stages| {
            let channel = |channel: usize| {
                let slot = hookup.slots.binary_search(&Slot { step, channel }).ok();
                self.source.channel(session, (first, step, stages), channel, slot)
            };
            steps.push((0..hookup.channels).map(channel).collect_vec());
        });
        for (step, channels) in steps.into_iter().enumerate() {
            let is_loading = step < hookup.shifts;
            if counted != 0 || !is_loading {
                let direct = channels[hookup.chains..]
                    .iter()
                    .map(|&it| if is_quiet && is_loading { 0 } else { it });
                toggles += self.settle(direct.collect(), counted);
            }
            let is_shift = is_loading || hookup.launch.get(step - hookup.shifts) == Some(&true);
            for (index, chain) in
                self.chains.iter_mut().enumerate().filter(|it| session.is_clocked(it.0))
            {
                if is_shift {
                    chain.rotate_right(1);
                    chain[0] = channels[index];
                    continue;
                }
                for (word, &cell) in chain.iter_mut().zip(&member.chains[index]) {
                    match cell {
                        Cell::Input(_) => {}
                        Cell::FlipFlop(id) => *word = self.nets[self.netlist.flip_flops[id].d],
                        Cell::Output(bit) => *word = self.nets[self.outputs[bit]],
                    }
                }
            }
        }
        toggles
    }

    fn settle(&mut self, direct: Vec<u64>, counted: u64) -> u64 {
        let Self { netlist, nets, .. } = self;
        let (member, mut toggles) = (&self.design.hookup.members[0], 0);
        let mut set = |nets: &mut IndexVec<NetId, u64>, net: NetId, word: u64| {
            toggles += u64::from(
                ((std::mem::replace(&mut nets[net], word) ^ word) & counted).count_ones(),
            );
        };
        let chained = member.chains.iter().flatten().zip(self.chains.iter().flatten());
        for (&cell, &word) in chained.chain(member.driven.iter().zip(&direct)) {
            match cell {
                Cell::Input(input) => set(nets, self.inputs[input], word),
                Cell::FlipFlop(id) => set(nets, netlist.flip_flops[id].q, word),
                Cell::Output(_) => {}
            }
        }
        for (net, gate) in netlist.gates.iter().filter_map(|&net| Some((net, netlist.gate(net)?))) {
            let inputs = netlist.inputs_of(net);
            let (pins, pin) = (inputs.iter().map(|&it| nets[it]), |pin: usize| nets[inputs[pin]]);
            let word = match gate {
                Gate::Buffer | Gate::Not => pin(0),
                Gate::And | Gate::Nand => pins.fold(u64::MAX, |a, b| a & b),
                Gate::Or | Gate::Nor => pins.fold(0, |a, b| a | b),
                Gate::Xor | Gate::Xnor => pins.fold(0, |a, b| a ^ b),
                Gate::AndNot => pin(0) & !pin(1),
                Gate::OrNot => pin(0) | !pin(1),
                Gate::Mux | Gate::ClockMux => pin(2) & pin(1) | !pin(2) & pin(0),
            };
            let inverts = matches!(gate, Gate::Not | Gate::Nand | Gate::Nor | Gate::Xnor);
            set(nets, net, if inverts { !word } else { word });
        }
        toggles
    }
}
