//! Turns a candidate into times: each segment in turn starts as early as it can.
//!
//! Some order gives a shortest schedule, so nothing is lost by searching over orders.

use index_vec::{IndexVec, index_vec};

use super::candidate::Candidate;
use super::timeline::{Bookings, Timeline};
use super::{Discipline, GroupId, Model, Schedule, SegmentId, Slot};

#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub makespan: u64,
    /// How far the schedule is from ending by the deadline, in cycles.
    pub cost: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Decoder<'a> {
    model: &'a Model,
    group_of: IndexVec<SegmentId, Option<GroupId>>,
    /// All the wires, or one timeline for each bus.
    lanes: Vec<Timeline>,
    /// The groups on each bus.
    riders: Vec<u64>,
    bookings: Bookings,
    slots: IndexVec<SegmentId, Slot>,
    /// The effort so far, in steps of a timeline. It stands in for a clock.
    pub work: u64,
}

impl<'a> Decoder<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut group_of = index_vec![None; model.segments.len()];
        for (group, segments) in model.groups.iter_enumerated() {
            segments.iter().for_each(|&segment| group_of[segment] = Some(group));
        }
        Self {
            model,
            group_of,
            lanes: vec![Timeline::new(match model.discipline {
                Discipline::Free => model.wires.into(),
                Discipline::Buses { .. } => 1,
            })],
            riders: Vec::new(),
            bookings: Bookings::new(model),
            slots: index_vec![Slot::default(); model.segments.len()],
            work: 0,
        }
    }

    /// `None` as soon as the cost is known to exceed `limit`.
    ///
    /// The makespan alone would make most changes look alike, so the cost also charges for all the
    /// area past the deadline.
    pub fn score(&mut self, candidate: &Candidate, deadline: u64, limit: f64) -> Option<Score> {
        let model = self.model;
        self.reset(candidate);
        let per_wire = 1.0 / f64::from(model.wires);
        let (mut makespan, mut late, mut cost) = (0, 0.0, 0.0);
        for &segment in &candidate.order {
            let Slot { start, end, width } = self.place(candidate, segment);
            makespan = makespan.max(end);
            if end > deadline {
                late += (end - start.max(deadline)) as f64 * f64::from(width.max(1)) * per_wire;
                cost = late + 0.25 * (makespan - deadline) as f64;
                if cost > limit {
                    return None;
                }
            }
        }
        Some(Score { makespan, cost })
    }

    pub fn makespan(&mut self, candidate: &Candidate) -> u64 {
        self.reset(candidate);
        candidate.order.iter().map(|&id| self.place(candidate, id).end).max().unwrap_or(0)
    }

    pub fn schedule(&mut self, candidate: &Candidate) -> Schedule {
        self.makespan(candidate);
        let mut buses = vec![Vec::new(); candidate.bus_widths.len()];
        candidate.bus_of.iter_enumerated().for_each(|(group, &bus)| buses[bus].push(group));
        buses.retain(|groups| !groups.is_empty());
        buses.sort();
        Schedule { slots: self.slots.clone(), buses }
    }

    fn reset(&mut self, candidate: &Candidate) {
        let buses = candidate.bus_widths.len();
        self.lanes.iter_mut().for_each(Timeline::clear);
        self.lanes.resize_with(self.lanes.len().max(buses), || Timeline::new(1));
        self.riders.clear();
        self.riders.resize(buses, 0);
        candidate.bus_of.iter().for_each(|&bus| self.riders[bus] += 1);
        self.bookings.clear();
        self.work += (32 + candidate.order.len() + self.model.resources.len()) as u64;
    }

    #[inline]
    fn place(&mut self, candidate: &Candidate, segment: SegmentId) -> Slot {
        let mode = candidate.mode(self.model, segment);
        let demands = &self.model.segments[segment].demands[..];
        let (lane, amount, duration) = match (self.model.discipline, self.group_of[segment]) {
            (Discipline::Buses { neighbour_delay }, Some(group)) => {
                let bus = candidate.bus_of[group];
                (bus, 1, mode.duration + neighbour_delay * (self.riders[bus] - 1))
            }
            _ => (0, mode.width.into(), mode.duration),
        };
        let lane = &mut self.lanes[lane];
        self.work += lane.steps() + 16;
        let mut start = lane.earliest(0, duration, amount);
        if !demands.is_empty() {
            loop {
                self.work += 2 * self.bookings.steps(demands) + lane.steps();
                let later = self.bookings.earliest(start, duration, demands);
                if later == start {
                    break;
                }
                start = lane.earliest(later, duration, amount);
            }
            self.bookings.reserve(start, start + duration, demands);
        }
        if amount > 0 {
            lane.reserve(start, start + duration, amount);
        }
        self.slots[segment] = Slot { start, end: start + duration, width: mode.width };
        self.slots[segment]
    }
}
