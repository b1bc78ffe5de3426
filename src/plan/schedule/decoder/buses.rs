//! What a candidate puts on each bus, and the score that follows from that alone.

use super::Decoder;
use crate::plan::schedule::candidate::Candidate;
use crate::plan::schedule::score::Score;
use crate::plan::schedule::{GroupId, Mode, SegmentId, Slot, Topology};
use crate::units::Rate;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BusLoad {
    /// By the session that is being formed.
    pub is_taken: bool,
    groups: u64,
    segments: u64,
    duration: u64,
}

impl Decoder<'_> {
    /// The score if no wire or bus ever had to wait, which is quick and rules out many candidates.
    pub(super) fn without_gaps(&mut self, candidate: &Candidate, deadline: u64) -> Score {
        self.work += 3 * candidate.order.len() as u64;
        let from_zero = |score: Score, (end, width, rate), per_wire| {
            score.with(Slot { start: 0, end, width, rate }, deadline, per_wire)
        };
        if self.model.topology == Topology::Free {
            let mut area = 0.0;
            for (segment, &mode) in self.model.segments.iter().zip(&candidate.modes) {
                area += segment.modes[mode].duration as f64 * f64::from(segment.modes[mode].width);
            }
            let end = (area * self.per_wire) as u64;
            return from_zero(Score::EMPTY, (end, self.model.wires, Rate::TESTER), self.per_wire);
        }
        let unwired = (self.load_buses(candidate), 0, Rate::TESTER);
        let mut score = from_zero(Score::EMPTY, unwired, self.per_wire);
        for (bus, gauge) in self.buses.iter().zip(&candidate.buses) {
            let mut end = bus.duration;
            if gauge.rate < Rate::TESTER && bus.segments > 0 {
                // Each segment ends `lead` after a step, and the next waits for its turn.
                let wait = |from| self.model.aligned(from, gauge.rate) - from;
                end += wait(0) + (bus.segments - 1) * wait(self.model.lead);
            }
            score = from_zero(score, (end, gauge.width, gauge.rate), self.per_wire);
        }
        score
    }

    /// Adds up what is on each bus. Returns the longest duration that is on none.
    pub(super) fn load_buses(&mut self, candidate: &Candidate) -> u64 {
        self.buses.clear();
        self.buses.resize(candidate.buses.len(), BusLoad::default());
        for (place, &bus) in self.places.iter_mut().zip(&candidate.bus_of) {
            *place = self.buses[bus].groups;
            self.buses[bus].groups += 1;
        }
        let mut longest = 0;
        for (segment, group) in self.group_of.iter_enumerated() {
            let mode = candidate.mode(self.model, segment);
            match group.and_then(|group| Some((group, *candidate.bus_of.get(group)?))) {
                Some((group, bus)) => {
                    self.buses[bus].segments += 1;
                    self.buses[bus].duration += mode.duration + self.delay(group, bus, mode.rate);
                }
                None => longest = longest.max(mode.duration),
            }
        }
        longest
    }

    /// What the neighbours on its bus add to each segment of a group.
    #[inline]
    fn delay(&self, group: GroupId, bus: usize, rate: Rate) -> u64 {
        let Topology::Buses { neighbour_delay: steps @ 1.. } = self.model.topology else {
            return 0;
        };
        let others = self.buses[bus].groups - 1;
        if rate == Rate::TESTER {
            return steps * others;
        }
        let before = self.places[group];
        (rate.cycles(steps * before) + rate.cycles(steps * (others - before))).0
    }

    #[inline]
    pub(super) fn bus_of(&self, candidate: &Candidate, segment: SegmentId) -> Option<usize> {
        candidate.bus_of.get(self.group_of[segment]?).copied()
    }

    /// With what the neighbours on its bus add.
    #[inline]
    pub(super) fn duration(&self, candidate: &Candidate, segment: SegmentId, mode: &Mode) -> u64 {
        let seat = self.group_of[segment].zip(self.bus_of(candidate, segment));
        mode.duration + seat.map_or(0, |(group, bus)| self.delay(group, bus, mode.rate))
    }
}
