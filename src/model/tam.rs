//! The test access mechanism.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::Logic;
use super::wrapper::Wrapper;
use crate::hw::Design;
use crate::soc::{Architecture, InstanceId};

pub(super) struct Tam {
    /// The retiming stages, the oldest first.
    stimuli: VecDeque<Vec<Logic>>,
    responses: VecDeque<Vec<Logic>>,
    /// What is on the wires of a rail that pass beside a narrower wrapper: before and behind their register.
    beside: IndexVec<InstanceId, (Vec<Logic>, Vec<Logic>)>,
    /// This cycle's values at the pins, and where the responses meet.
    tam_in: Vec<Logic>,
    merged: Vec<Logic>,
}

impl Tam {
    pub fn unknown(design: &Design) -> Self {
        let wires = vec![Logic::Unknown; design.soc.tam.width as usize];
        let stages = VecDeque::from(vec![wires.clone(); design.soc.tam.pipeline as usize]);
        let beside = design.soc.instances.iter().map(|_| Default::default()).collect();
        Self {
            stimuli: stages.clone(),
            responses: stages,
            beside,
            tam_in: wires.clone(),
            merged: wires,
        }
    }

    pub fn tam_out(&self) -> &[Logic] {
        self.responses.front().unwrap_or(&self.merged)
    }

    /// Gives each wrapper its `wpi`, and gathers the responses.
    pub fn settle(
        &mut self,
        design: &Design,
        tam_in: &[bool],
        wrappers: &mut IndexVec<InstanceId, Wrapper>,
    ) {
        self.tam_in.clear();
        self.tam_in.extend(tam_in.iter().map(|&bit| Logic::from(bit)));
        let wires = self.stimuli.front().unwrap_or(&self.tam_in);
        self.merged.fill(Logic::Zero);

        let is_rail = design.soc.tam.architecture == Architecture::Rail;
        for rail in design.plan.buses.iter().filter(|_| is_rail) {
            let mut data: Vec<Logic> =
                rail.wires.iter().map(|&wire| wires[wire as usize]).collect();
            for &id in &rail.instances {
                let (wrapper, (before, behind)) = (&mut wrappers[id], &mut self.beside[id]);
                let (through, beside) = data.split_at_mut(wrapper.wpi.len());
                wrapper.wpi.copy_from_slice(through);
                through.iter_mut().enumerate().for_each(|(bit, value)| *value = wrapper.wpo(bit));
                beside.clone_into(before);
                behind.resize(beside.len(), Logic::Unknown);
                beside.copy_from_slice(behind);
            }
            rail.wires
                .iter()
                .zip(data)
                .for_each(|(&wire, value)| self.merged[wire as usize] = value);
        }

        for (id, wrapper) in wrappers.iter_mut_enumerated() {
            let Some(first) = design.wrapper(id).first_test else {
                wrapper.wpi.fill(Logic::Zero);
                continue;
            };
            if is_rail {
                continue;
            }
            let tests = &design.plan.tests[id];
            let routed = wrapper
                .routed_test()
                .map(|test| &tests[test].wires)
                .filter(|taken| !taken.is_empty());
            let taken = routed.unwrap_or(&tests[first].wires);
            wrapper.wpi.fill(Logic::Zero);
            wrapper.wpi.iter_mut().zip(taken).for_each(|(bit, &wire)| *bit = wires[wire as usize]);
            for (bit, &wire) in routed.into_iter().flatten().enumerate() {
                self.merged[wire as usize] = self.merged[wire as usize] | wrapper.wpo(bit);
            }
        }
    }

    pub fn clock(&mut self) {
        for (stages, newest) in
            [(&mut self.stimuli, &self.tam_in), (&mut self.responses, &self.merged)]
        {
            if let Some(mut stage) = stages.pop_front() {
                stage.copy_from_slice(newest);
                stages.push_back(stage);
            }
        }
        self.beside.iter_mut().for_each(|(before, behind)| behind.clone_from(before));
    }
}
