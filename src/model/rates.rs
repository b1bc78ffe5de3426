//! The converters between the pins and the buses of a multi-frequency TAM.

use std::collections::VecDeque;

use super::Logic;
use super::sequencer::Sequencer;
use crate::hw::Lane;
use crate::units::Rate;

/// One wire inside the chip, with its share of the converters.
pub(super) struct Wire {
    lane: Lane,
    /// The bits that it has taken from the pins: a cycle's worth if it is fast, else the last.
    stimuli: VecDeque<Logic>,
    /// A fast wire's latest responses, and those of the cycle before, which its pins show.
    latest: VecDeque<Logic>,
    shown: Vec<Logic>,
}

impl Wire {
    pub fn unknown(lane: Lane) -> Self {
        let unknown = vec![Logic::Unknown; lane.rate.multiplier() as usize];
        Self {
            lane,
            stimuli: unknown.clone().into(),
            latest: unknown[1..].iter().copied().collect(),
            shown: unknown,
        }
    }

    /// Whether it has its pin in this cycle, with nothing in between.
    fn is_through(&self, sequencer: &Sequencer) -> bool {
        self.lane.rate <= Rate::TESTER && self.lane.is_due(sequencer.tester_cycle())
    }

    pub fn stimulus(&self, pins: &[Logic], sequencer: &Sequencer) -> Logic {
        if self.is_through(sequencer) { pins[self.lane.pin as usize] } else { self.stimuli[0] }
    }

    pub fn show(&self, response: Logic, pins: &mut [Logic], sequencer: &Sequencer) {
        let pins = &mut pins[self.lane.pin as usize..];
        if self.lane.rate > Rate::TESTER {
            pins[..self.shown.len()].copy_from_slice(&self.shown);
        } else if self.is_through(sequencer) {
            pins[0] = response;
        }
    }

    /// One cycle of the test clock.
    pub fn clock(&mut self, pins: &[Logic], response: Logic, sequencer: &Sequencer) {
        let ends_cycle = sequencer.is_tick(Rate::TESTER);
        if self.lane.rate <= Rate::TESTER {
            if ends_cycle {
                self.stimuli[0] = self.stimulus(pins, sequencer);
            }
        } else if ends_cycle {
            self.stimuli =
                pins[self.lane.pin as usize..][..self.shown.len()].iter().copied().collect();
            self.shown = self.latest.iter().copied().chain([response]).collect();
        } else if sequencer.is_tick(self.lane.rate) {
            self.stimuli.pop_front();
            self.latest.pop_front();
            self.latest.push_back(response);
        }
    }
}
