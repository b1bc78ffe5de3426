//! The core inside a wrapper. A stand-in and a netlist are known in full; of other RTL, only the chains are.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::Logic;
use super::gates::Circuit;
use crate::hw::stand_in::{Part, Response, StandIn};
use crate::soc::{self, ChainId, DomainId, PortId, Role, TestId, TestKind};

/// The value on each port, from its right end. Empty where it is of no interest.
pub(super) type Values = IndexVec<PortId, Vec<Logic>>;

/// Says of a domain, or of `None` in a core without any, whether its clock pulses.
pub(super) type Clocked<'a> = &'a dyn Fn(Option<DomainId>) -> bool;

pub(super) struct Core<'a> {
    core: &'a soc::Core,
    stand_in: Option<&'a StandIn>,
    /// Place 0 of each is nearest its scan input.
    pub chains: IndexVec<ChainId, Vec<Logic>>,
    /// The clocks that a stand-in's self-test has had; `None` before its reset.
    count: Option<u64>,
    /// From the bit that leaves first. Empty if it cannot be read.
    pub signature: VecDeque<Logic>,
}

impl<'a> Core<'a> {
    pub fn unknown(core: &'a soc::Core, stand_in: Option<&'a StandIn>) -> Self {
        let chains = core.chains.iter().map(|chain| vec![Logic::Unknown; chain.length as usize]);
        let signature = vec![Logic::Unknown; core.signature().map_or(0, |it| it.expected.len())];
        Self { core, stand_in, chains: chains.collect(), count: None, signature: signature.into() }
    }

    /// A generated self-test is reset with the wrapper.
    pub fn reset_self_test(&mut self) {
        self.signature.iter_mut().for_each(|bit| *bit = Logic::Unknown);
        if self.core.ports.iter().any(|port| port.role == Role::TestReset) {
            self.reset();
        }
    }

    pub fn reset(&mut self) {
        self.count = Some(0);
    }

    /// After clocks whose effect is not followed.
    pub fn forget(&mut self) {
        self.chains.iter_mut().for_each(|chain| chain.fill(Logic::Unknown));
    }

    pub fn capture(&mut self, inputs: &Values, clocked: Clocked) {
        if let Some(circuit) = self.circuit(inputs) {
            return self
                .chains
                .iter_mut()
                .flatten()
                .zip(circuit.capture())
                .for_each(|(bit, next)| *bit = next);
        }
        let Some(stand_in) = self.stand_in else { return self.forget() };
        let first_bit =
            |part: &Part| part.chains.first().map_or(Logic::Zero, |&chain| self.chains[chain][0]);
        let first_bits: Vec<Logic> = stand_in.parts.iter().map(first_bit).collect();
        for (index, part) in
            stand_in.parts.iter().enumerate().filter(|(_, part)| clocked(part.domain))
        {
            let others = first_bits.iter().enumerate().filter(|(other, _)| *other != index);
            let crossing = others.fold(Logic::Zero, |sum, (_, &bit)| sum ^ bit);
            let stimulus = stimulus(part, inputs);
            let cells: usize = part.chains.iter().map(|&chain| self.chains[chain].len()).sum();
            let mut place = 0;
            for &chain in &part.chains {
                let chain = &mut self.chains[chain];
                chain.rotate_right(1);
                chain[0] = chain[0] ^ crossing;
                for bit in chain {
                    *bit = stimulus
                        .iter()
                        .skip(place)
                        .step_by(cells)
                        .fold(!*bit, |sum, &input| sum ^ input);
                    place += 1;
                }
            }
        }
    }

    /// Every output, as far as it is known. Without `inputs` none is.
    pub fn outputs(&self, inputs: Option<&Values>) -> Values {
        let unknown = |port: &soc::Port| vec![Logic::Unknown; port.width() as usize];
        let mut outputs: Values = self.core.ports.iter().map(unknown).collect();
        if let Some(circuit) = inputs.and_then(|inputs| self.circuit(inputs)) {
            circuit.read_outputs(&mut outputs);
        }
        let (Some(stand_in), Some(inputs)) = (self.stand_in, inputs) else { return outputs };
        for part in stand_in.parts.iter().filter(|part| !part.outputs.is_empty()) {
            let width: usize = part.outputs.iter().map(|&port| outputs[port].len()).sum();
            let source = match part.response {
                Response::FirstChain => {
                    self.chains[part.chains[0]].iter().copied().take(width).collect()
                }
                Response::Stimulus => stimulus(part, inputs),
                Response::Constant => vec![Logic::Zero],
            };
            let mut response = vec![Logic::One; width];
            for (place, &bit) in source.iter().cycle().take(source.len().max(width)).enumerate() {
                response[place % width] = response[place % width] ^ bit;
            }
            let mut response = response.into_iter();
            for &port in &part.outputs {
                outputs[port] = response.by_ref().take(outputs[port].len()).collect();
            }
        }
        outputs
    }

    fn circuit(&self, inputs: &Values) -> Option<Circuit<'a>> {
        let state = self.chains.iter().flatten().copied();
        Some(Circuit::new(self.core, self.core.gates.as_ref()?, inputs, state))
    }

    /// One clock of a self-test. Gives the pass signal as that edge samples it.
    pub fn self_test(&mut self, test: TestId) -> Logic {
        let TestKind::SelfTest { cycles, pass, .. } = self.core.tests[test].kind else {
            return Logic::Unknown;
        };
        if pass.is_none() {
            return Logic::One;
        }
        if self.stand_in.is_none() {
            // The spec's word is all we have: the core passes in its last cycle.
            let count = self.count.unwrap_or(0) + 1;
            self.count = Some(count % cycles.0);
            let at_end = |bit: bool| if count == cycles.0 { bit.into() } else { Logic::Unknown };
            let expected = self.core.signature().into_iter().flat_map(|port| &port.expected);
            self.signature.iter_mut().zip(expected).for_each(|(bit, &good)| *bit = at_end(good));
            return at_end(true);
        }
        let Some(count) = self.count else { return Logic::Unknown };
        self.count = Some((count + 1) % cycles.0);
        (count + 1 == cycles.0).into()
    }
}

fn stimulus(part: &Part, inputs: &Values) -> Vec<Logic> {
    part.inputs.iter().flat_map(|&port| &inputs[port]).copied().collect()
}
