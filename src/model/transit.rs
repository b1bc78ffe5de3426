//! The routes of a transparent TAM. Each is a delay of its own here, so the simulators also show that the
//! lanes which they share in the hardware never meet.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::Logic;
use super::sequencer::{Order, Sequencer};
use super::splice::pass;
use super::wrapper::Wrapper;
use crate::hw::Design;
use crate::soc::InstanceId;

pub(super) struct Transit {
    /// What the wires held in this cycle and in each before it.
    stimuli: VecDeque<Vec<Logic>>,
    /// What they will show of the responses of earlier cycles, in this one and in each after it.
    responses: VecDeque<Vec<Logic>>,
    /// This cycle's responses that are late: by how much, and on which wire.
    late: Vec<(usize, usize, Logic)>,
}

impl Transit {
    pub fn of(design: &Design) -> Option<Self> {
        design.access.as_ref()?;
        let registers = design.slots.iter().map(|slot| design.planned(slot).route_registers());
        let depth =
            1 + registers.map(|(input, output)| input.max(output)).max().unwrap_or(0) as usize;
        let idle = VecDeque::from(vec![vec![Logic::Zero; design.soc.tam.width as usize]; depth]);
        Some(Self { stimuli: idle.clone(), responses: idle, late: Vec::new() })
    }

    pub fn settle(
        &mut self,
        design: &Design,
        (wires, merged): (&[Logic], &mut [Logic]),
        sequencer: &Sequencer,
        wrappers: &mut IndexVec<InstanceId, Wrapper>,
    ) {
        if sequencer.orders.first() == Some(&Order::Released) {
            self.responses.iter_mut().for_each(|wires| wires.fill(Logic::Zero));
        }
        self.stimuli[0].copy_from_slice(wires);
        merged.copy_from_slice(&self.responses[0]);
        self.late.clear();
        for (id, order) in sequencer.orders.iter_enumerated() {
            wrappers[id].wpi.fill(Logic::Zero);
            let Order::Test(test, _) = *order else { continue };
            let planned = &design.plan.tests[id][test];
            let lanes = || {
                planned
                    .routes
                    .iter()
                    .zip(&planned.wires)
                    .map(|(route, &wire)| (route.registers(), wire as usize))
            };
            let mut data: Vec<_> =
                lanes().map(|((input, _), wire)| self.stimuli[input as usize][wire]).collect();
            pass(design, wrappers, id, &mut data);
            for (((_, output), wire), response) in lanes().zip(data) {
                match output {
                    0 => merged[wire] = response,
                    _ => self.late.push((output as usize, wire, response)),
                }
            }
        }
    }

    pub fn clock(&mut self) {
        self.late
            .drain(..)
            .for_each(|(cycles, wire, response)| self.responses[cycles][wire] = response);
        self.responses[0].fill(Logic::Zero);
        self.responses.rotate_left(1);
        self.stimuli.rotate_right(1);
    }
}
