//! Turns a candidate into times: each segment in turn starts as early as it can.
//!
//! Some order gives a shortest schedule, so nothing is lost by searching over orders.

mod buses;
mod sessions;

use index_vec::{IndexVec, index_vec};

use self::buses::BusLoad;
pub(super) use self::sessions::level;
use super::candidate::Candidate;
use super::load::Load;
use super::score::Score;
use super::timeline::{Bookings, Timeline};
use super::{
    GroupId, Mode, Model, Outlook, Predecessors, Schedule, SegmentId, Slot, Stages, Timing,
    Topology,
};
use crate::units::Rate;

/// A segment that would be late tries this many modes on either side of its own.
const REFIT_REACH: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Decoder<'a> {
    pub model: &'a Model,
    per_wire: f64,
    /// `None` if the objective is the makespan.
    outlook: Option<Outlook>,
    is_ordered: bool,
    levels_sessions: bool,
    group_of: IndexVec<SegmentId, Option<GroupId>>,
    /// The groups before each on its bus.
    places: IndexVec<GroupId, u64>,
    /// All the wires, or one timeline for each bus.
    lanes: Vec<Timeline>,
    buses: Vec<BusLoad>,
    bookings: Bookings,
    pub predecessors: Predecessors,
    stages: Stages,
    /// Those of the last candidate, as far as it was decoded.
    pub slots: IndexVec<SegmentId, Slot>,
    /// What the session that is being formed holds, and its members.
    load: Load,
    is_gathered: IndexVec<SegmentId, bool>,
    /// The effort so far, in about the time of one step of a timeline. It stands in for a clock.
    pub work: u64,
}

/// Where a segment would run.
#[derive(Clone, Copy)]
struct Fit {
    slot: Slot,
    lane: usize,
    amount: u64,
}

impl<'a> Decoder<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            per_wire: 1.0 / f64::from(model.wires),
            outlook: model.has_risks().then(Outlook::default),
            is_ordered: model.is_ordered(),
            levels_sessions: model.levels_sessions(),
            group_of: model.group_of(),
            places: index_vec![0; model.groups.len()],
            lanes: vec![Timeline::new(match model.topology {
                Topology::Free => model.wires.into(),
                Topology::Buses { .. } => 1,
            })],
            buses: Vec::new(),
            bookings: Bookings::new(model),
            predecessors: Predecessors::of(model),
            stages: Stages::of(model),
            slots: index_vec![Slot::default(); model.segments.len()],
            load: Load::new(model),
            is_gathered: index_vec![false; model.segments.len()],
            work: 0,
        }
    }

    /// `None` as soon as the cost is seen to exceed `limit`. May change the modes of late segments.
    pub fn score(&mut self, candidate: &mut Candidate, deadline: u64, limit: f64) -> Option<Score> {
        if self.model.timing == Timing::Sessions || self.outlook.is_some() {
            return Some(Score::plain(self.value(candidate), deadline))
                .filter(|it| it.cost <= limit);
        }
        let floor = self.without_gaps(candidate, deadline);
        if floor.cost > limit {
            return None;
        }
        let free = self.model.topology == Topology::Free;
        if !free && !self.is_ordered {
            return Some(floor);
        }
        self.clear(candidate);
        let mut score = Score::EMPTY;
        for &segment in &candidate.order {
            if self.book_stage(candidate, segment) {
                score = score.with(self.slots[segment], deadline, self.per_wire);
                if score.cost > limit {
                    return None;
                }
                continue;
            }
            let mut fit = self.fit(candidate, segment, candidate.mode(self.model, segment));
            if free && fit.slot.end > deadline && score.value > deadline - deadline / 4 {
                (candidate.modes[segment], fit) = self.refit(candidate, segment, score, deadline);
            }
            score = score.with(fit.slot, deadline, self.per_wire);
            if score.cost > limit {
                return None;
            }
            self.book(segment, candidate.mode(self.model, segment), fit);
        }
        Some(score)
    }

    /// Fills the slots, and returns what the search makes least.
    pub fn value(&mut self, candidate: &mut Candidate) -> u64 {
        self.load_buses(candidate);
        if self.model.timing == Timing::Sessions {
            self.in_sessions(candidate);
        } else {
            self.clear(candidate);
            for &segment in &candidate.order {
                if self.book_stage(candidate, segment) {
                    continue;
                }
                let fit = self.fit(candidate, segment, candidate.mode(self.model, segment));
                self.book(segment, candidate.mode(self.model, segment), fit);
            }
        }
        let end = self.slots.iter().map(|slot| slot.end).max().unwrap_or(0);
        let Some(outlook) = &mut self.outlook else { return end };
        for (id, segment) in self.model.segments.iter_enumerated() {
            outlook.add_whole(segment, self.slots[id], candidate.mode(self.model, id).pace);
        }
        outlook.expected(end, &mut self.work)
    }

    pub fn schedule(mut self, candidate: &mut Candidate) -> Schedule {
        self.value(candidate);
        let mut buses = vec![Vec::new(); candidate.buses.len()];
        candidate.bus_of.iter_enumerated().for_each(|(group, &bus)| buses[bus].push(group));
        buses.retain(|groups| !groups.is_empty());
        buses.sort();
        Schedule { slots: self.slots, pieces: Default::default(), buses }
    }

    fn clear(&mut self, candidate: &mut Candidate) {
        self.predecessors.arrange(&mut candidate.order);
        self.work += 12 * self.model.precedences.len() as u64;
        self.lanes.iter_mut().for_each(Timeline::clear);
        self.lanes.resize_with(self.lanes.len().max(self.buses.len()), || Timeline::new(1));
        self.bookings.clear();
        self.stages.clear();
        self.work += (32 + self.lanes.len() + self.model.resources.len()) as u64;
    }

    /// Gives a segment its slot, if it is in a series.
    #[inline]
    fn book_stage(&mut self, candidate: &Candidate, segment: SegmentId) -> bool {
        if self.stages.holds(segment) && !self.stages.is_tied(segment) {
            let release = self.predecessors.release(segment, |before| self.slots[before].end);
            let (bookings, work) = (&mut self.bookings, &mut self.work);
            for &(id, slot) in
                self.stages.book(self.model, bookings, (segment, release), &candidate.holds, work)
            {
                self.slots[id] = slot;
            }
        }
        self.stages.holds(segment)
    }

    #[inline]
    fn fit(&mut self, candidate: &Candidate, segment: SegmentId, mode: &Mode) -> Fit {
        let (lane, amount, duration) = match self.bus_of(candidate, segment) {
            Some(bus) => (bus, 1, self.duration(candidate, segment, mode)),
            None => (0, mode.width.into(), mode.duration),
        };
        let release = self.predecessors.release(segment, |before| self.slots[before].end);
        let (timeline, segment) = (&self.lanes[lane], &self.model.segments[segment]);
        self.work += timeline.steps() + 12;
        let mut start = timeline.earliest(release, duration, amount);
        if !segment.demands.is_empty() || !mode.demands.is_empty() || mode.rate < Rate::TESTER {
            loop {
                self.work += self.bookings.steps(segment.demands_in(mode));
                let later = self.bookings.later(start, duration, segment.demands_in(mode));
                let later = self.model.aligned(later, mode.rate);
                if later == start {
                    break;
                }
                self.work += timeline.steps();
                start = timeline.earliest(later, duration, amount);
            }
        }
        let slot = Slot { start, end: start + duration, width: mode.width, rate: mode.rate };
        Fit { slot, lane, amount }
    }

    /// The cheapest mode near the segment's own. Without this, most changes early in the order would
    /// be thrown out for what they do to the last few segments.
    fn refit(
        &mut self,
        candidate: &Candidate,
        segment: SegmentId,
        score: Score,
        deadline: u64,
    ) -> (usize, Fit) {
        let (modes, own) = (&self.model.segments[segment].modes, candidate.modes[segment]);
        let mut best = (own, self.fit(candidate, segment, &modes[own]));
        let mut least = score.with(best.1.slot, deadline, self.per_wire).cost;
        let near = own.saturating_sub(REFIT_REACH)..modes.len().min(own + REFIT_REACH + 1);
        let affordable =
            |mode: usize| self.model.budget.is_none() || modes[mode].cost <= modes[own].cost;
        for mode in near.filter(|&mode| mode != own && affordable(mode)) {
            let fit = self.fit(candidate, segment, &modes[mode]);
            let cost = score.with(fit.slot, deadline, self.per_wire).cost;
            if cost < least {
                (best, least) = ((mode, fit), cost);
            }
        }
        best
    }

    #[inline]
    fn book(&mut self, segment: SegmentId, mode: &Mode, Fit { slot, lane, amount }: Fit) {
        self.slots[segment] = slot;
        let segment = &self.model.segments[segment];
        self.work += 4 + 8 * (segment.demands.len() + mode.demands.len()) as u64;
        self.bookings.reserve(slot.start, slot.end, segment.demands_in(mode));
        if amount > 0 {
            self.lanes[lane].reserve(slot.start, slot.end, amount);
        }
    }
}
