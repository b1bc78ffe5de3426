//! The core inside a wrapper. A stand-in is known in full; of a user's core, only the chains are.

use index_vec::IndexVec;

use super::Logic;
use crate::hw::stand_in::{Response, StandIn};
use crate::soc::{self, ChainId, TestId, TestKind};

pub(super) struct Core {
    stand_in: Option<StandIn>,
    /// Place 0 of each is nearest its scan input.
    pub chains: IndexVec<ChainId, Vec<Logic>>,
    /// The clocks that a stand-in's self-test has had; `None` before its reset.
    count: Option<u64>,
}

impl Core {
    pub fn unknown(core: &soc::Core, stand_in: Option<StandIn>) -> Self {
        let chains = core.chains.iter().map(|chain| vec![Logic::Unknown; chain.length as usize]);
        Self { stand_in, chains: chains.collect(), count: None }
    }

    pub fn reset(&mut self) {
        self.count = Some(0);
    }

    /// After clocks whose effect is not followed.
    pub fn forget(&mut self) {
        self.chains.iter_mut().for_each(|chain| chain.fill(Logic::Unknown));
    }

    /// `stimulus` is the values on the inputs, then on the bidirectional inputs.
    pub fn capture(&mut self, stimulus: &[Logic]) {
        if self.stand_in.is_none() {
            return self.forget();
        }
        for chain in &mut self.chains {
            chain.rotate_right(1);
            chain.iter_mut().for_each(|bit| *bit = !*bit);
        }
        let cells = self.chains.iter().map(Vec::len).sum::<usize>().max(1);
        for round in stimulus.chunks(cells) {
            for (bit, &input) in self.chains.iter_mut().flatten().zip(round) {
                *bit = *bit ^ input;
            }
        }
    }

    /// The `width` values on the outputs, then on each bidirectional port's outputs and enables.
    pub fn response(&self, stimulus: &[Logic], width: usize) -> Vec<Logic> {
        let source: &[Logic] = match self.stand_in.map(|stand_in| stand_in.response) {
            None => return vec![Logic::Unknown; width],
            Some(Response::FirstChain) => &self.chains[0][..self.chains[0].len().min(width)],
            Some(Response::Stimulus) => stimulus,
            Some(Response::Constant) => &[Logic::Zero],
        };
        let mut response = vec![Logic::One; width];
        if width > 0 {
            for (place, &bit) in source.iter().cycle().take(source.len().max(width)).enumerate() {
                response[place % width] = response[place % width] ^ bit;
            }
        }
        response
    }

    /// One clock of a self-test. Gives the pass signal as that edge samples it.
    pub fn self_test(&mut self, core: &soc::Core, test: TestId) -> Logic {
        let TestKind::SelfTest { cycles, pass, .. } = core.tests[test].kind else {
            return Logic::Unknown;
        };
        if pass.is_none() {
            return Logic::One;
        }
        if self.stand_in.is_none() {
            // The spec's word is all we have: the core passes in its last cycle.
            let count = self.count.unwrap_or(0) + 1;
            self.count = Some(count % cycles.0);
            return if count == cycles.0 { Logic::One } else { Logic::Unknown };
        }
        let Some(count) = self.count else { return Logic::Unknown };
        self.count = Some((count + 1) % cycles.0);
        (count + 1 == cycles.0).into()
    }
}
