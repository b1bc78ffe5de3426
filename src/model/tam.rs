//! The test access mechanism.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::Logic;
use super::packet::PacketBus;
use super::rates::Wire;
use super::sequencer::Sequencer;
use super::splice::pass;
use super::transit::Transit;
use super::wrapper::Wrapper;
use crate::hw::Design;
use crate::plan::Bus;
use crate::soc::{Architecture, InstanceId};
use crate::units::Rate;

pub(super) struct Tam<'a> {
    design: &'a Design<'a>,
    rails: &'a [Bus],
    pub packet_bus: Option<PacketBus<'a>>,
    transit: Option<Transit>,
    /// The retiming stages, the oldest first.
    stimuli: VecDeque<Vec<Logic>>,
    responses: VecDeque<Vec<Logic>>,
    /// Empty where the wires inside are the pins.
    converted: Vec<Wire>,
    /// What is on the wires of a rail that pass beside a narrower wrapper: before and behind their register.
    beside: IndexVec<InstanceId, (Vec<Logic>, Vec<Logic>)>,

    /// This cycle's values, in the order in which the data passes them.
    tam_in: Vec<Logic>,
    wires: Vec<Logic>,
    merged: Vec<Logic>,
    gathered: Vec<Logic>,
}

impl<'a> Tam<'a> {
    pub fn unknown(design: &'a Design<'a>) -> Self {
        let tam = design.soc.tam;
        let pins = vec![Logic::Unknown; tam.pins() as usize];
        let stages = VecDeque::from(vec![pins.clone(); tam.pipeline as usize]);
        Self {
            design,
            rails: if tam.architecture == Architecture::Rail { &design.plan.buses } else { &[] },
            packet_bus: PacketBus::reset(design),
            transit: Transit::of(design),
            stimuli: stages.clone(),
            responses: stages,
            converted: design.rates.lanes.iter().copied().map(Wire::unknown).collect(),
            beside: design.soc.instances.iter().map(|_| Default::default()).collect(),
            tam_in: Vec::new(),
            wires: Vec::new(),
            merged: Vec::new(),
            gathered: pins,
        }
    }

    pub fn tam_out(&self) -> &[Logic] {
        self.responses.front().unwrap_or(&self.gathered)
    }

    /// Gives each wrapper its `wpi`, and gathers the responses.
    pub fn settle(
        &mut self,
        tam_in: &[bool],
        sequencer: &Sequencer,
        wrappers: &mut IndexVec<InstanceId, Wrapper>,
    ) {
        self.tam_in.clear();
        self.tam_in.extend(tam_in.iter().map(|&bit| Logic::from(bit)));
        let pins = self.stimuli.front().unwrap_or(&self.tam_in);
        self.wires.clear();
        if self.converted.is_empty() {
            self.wires.extend(pins);
        }
        self.wires.extend(self.converted.iter().map(|wire| wire.stimulus(pins, sequencer)));
        self.merged.clear();
        self.merged.resize(self.wires.len(), Logic::Zero);

        self.rails.iter().for_each(|rail| self.run_through(rail, sequencer, wrappers));
        if let Some(bus) = &mut self.packet_bus {
            bus.settle(wrappers);
            self.merged.copy_from_slice(&bus.responses);
        } else if let Some(transit) = &mut self.transit {
            transit.settle(self.design, (&self.wires, &mut self.merged), sequencer, wrappers);
        } else {
            for id in wrappers.indices() {
                if self.rails.is_empty() || self.design.wrapper(id).first_test.is_none() {
                    self.fan_out(id, wrappers);
                }
            }
        }

        if self.converted.is_empty() {
            return self.gathered.copy_from_slice(&self.merged);
        }
        self.gathered.fill(Logic::Zero);
        for (wire, &response) in self.converted.iter().zip(&self.merged) {
            wire.show(response, &mut self.gathered, sequencer);
        }
    }

    fn run_through(
        &mut self,
        rail: &Bus,
        sequencer: &Sequencer,
        wrappers: &mut IndexVec<InstanceId, Wrapper>,
    ) {
        let mut data: Vec<Logic> =
            rail.wires.iter().map(|&wire| self.wires[wire as usize]).collect();
        for &id in &rail.instances {
            let (wrapper, (before, behind)) = (&mut wrappers[id], &mut self.beside[id]);
            wrapper.bypass_steps = sequencer.is_tick(rail.rate);
            let (through, beside) = data.split_at_mut(wrapper.wpi.len());
            pass(self.design, wrappers, id, through);
            beside.clone_into(before);
            behind.resize(beside.len(), Logic::Unknown);
            beside.copy_from_slice(behind);
        }
        rail.wires.iter().zip(data).for_each(|(&wire, value)| self.merged[wire as usize] = value);
    }

    fn fan_out(&mut self, id: InstanceId, wrappers: &mut IndexVec<InstanceId, Wrapper>) {
        let wrapper = &mut wrappers[id];
        wrapper.wpi.fill(Logic::Zero);
        let Some(first) = self.design.wrapper(id).first_test else { return };
        let tests = &self.design.plan.tests[id];
        let routed =
            wrapper.routed_test().map(|test| &tests[test].wires).filter(|taken| !taken.is_empty());
        let taken = routed.unwrap_or(&tests[first].wires);
        wrapper.wpi.iter_mut().zip(taken).for_each(|(bit, &wire)| *bit = self.wires[wire as usize]);
        let Some(routed) = routed else { return };
        let mut data = wrapper.wpi[..routed.len()].to_vec();
        pass(self.design, wrappers, id, &mut data);
        for (&wire, response) in routed.iter().zip(data) {
            self.merged[wire as usize] = self.merged[wire as usize] | response;
        }
    }

    /// One cycle of the test clock.
    pub fn clock(&mut self, sequencer: &Sequencer) {
        self.transit.iter_mut().for_each(Transit::clock);
        self.packet_bus.iter_mut().for_each(|bus| bus.clock(&self.wires, sequencer));
        let pins = self.stimuli.front().unwrap_or(&self.tam_in);
        for (wire, &response) in self.converted.iter_mut().zip(&self.merged) {
            wire.clock(pins, response, sequencer);
        }
        for (stages, newest) in
            [(&mut self.stimuli, &self.tam_in), (&mut self.responses, &self.gathered)]
        {
            if sequencer.is_tick(Rate::TESTER)
                && let Some(mut stage) = stages.pop_front()
            {
                stage.copy_from_slice(newest);
                stages.push_back(stage);
            }
        }
        for &id in self
            .rails
            .iter()
            .filter(|rail| sequencer.is_tick(rail.rate))
            .flat_map(|rail| &rail.instances)
        {
            let (before, behind) = &mut self.beside[id];
            behind.clone_from(before);
        }
    }
}
