//! How much of a resource is free at each time, and where the next segment fits.

use index_vec::IndexVec;

use super::{Demands, Model, ResourceId};

/// A timeline with more steps gives up its oldest gap, so that huge problems take linear time.
const MAX_STEPS: usize = 2048;

#[derive(Clone, Copy, Debug)]
struct Step {
    /// The step starts where the one before it ends. The last never ends.
    end: u64,
    free: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Timeline(Vec<Step>);

impl Timeline {
    pub fn new(capacity: u64) -> Self {
        Self(vec![Step { end: u64::MAX, free: capacity }])
    }

    pub fn clear(&mut self) {
        self.0[0] = self.0[self.0.len() - 1];
        self.0.truncate(1);
    }

    pub fn steps(&self) -> u64 {
        self.0.len() as u64
    }

    /// The first time from `start` on at which `amount` is free for `duration`.
    #[inline]
    pub fn earliest(&self, mut start: u64, duration: u64, amount: u64) -> u64 {
        for step in &self.0 {
            if step.free < amount {
                start = start.max(step.end);
            } else if step.end >= start + duration {
                break;
            }
        }
        start
    }

    /// The first time from `start` on at which `amount` is not free, or else the greatest there is.
    pub fn until(&self, start: u64, amount: u64) -> u64 {
        let later = self.0.iter().skip_while(|step| step.end <= start);
        later.take_while(|step| step.free >= amount).last().map_or(start, |step| step.end)
    }

    #[inline]
    pub fn reserve(&mut self, start: u64, end: u64, amount: u64) {
        let mut first = self.0.len() - 1;
        while first > 0 && self.0[first - 1].end > start {
            first -= 1;
        }
        self.reserve_from(first, start, end, amount);
    }

    /// The step that holds `time`.
    #[inline]
    fn step_at(&self, time: u64) -> usize {
        self.0.partition_point(|step| step.end <= time)
    }

    /// `first` is the step that holds `start`. Gives the steps that it has changed.
    #[inline]
    fn reserve_from(&mut self, mut first: usize, start: u64, end: u64, amount: u64) -> usize {
        let steps = &mut self.0;
        if start > if first == 0 { 0 } else { steps[first - 1].end } {
            steps.insert(first, Step { end: start, free: steps[first].free });
            first += 1;
        }
        let mut last = first;
        while steps[last].end < end {
            // A gap that was found for it may have been given up since.
            steps[last].free = steps[last].free.saturating_sub(amount);
            last += 1;
        }
        if steps[last].end > end {
            steps.insert(last, Step { end, free: steps[last].free });
        }
        steps[last].free = steps[last].free.saturating_sub(amount);
        if first > 0 && steps[first - 1].free == steps[first].free {
            steps.remove(first - 1);
        }
        if steps.len() > MAX_STEPS {
            steps[1].free = steps[1].free.min(steps[0].free);
            steps.remove(0);
        }
        last + 1 - first
    }
}

/// The timelines of a model's resources.
#[derive(Clone, Debug)]
pub(crate) struct Bookings(IndexVec<ResourceId, Timeline>);

impl Bookings {
    pub fn new(model: &Model) -> Self {
        Self(model.resources.iter().map(|resource| Timeline::new(resource.capacity())).collect())
    }

    pub(super) fn clear(&mut self) {
        self.0.iter_mut().for_each(Timeline::clear);
    }

    pub(super) fn steps(&self, demands: Demands) -> u64 {
        demands.map(|demand| self.0[demand.resource].steps() + 8).sum()
    }

    /// `start` if all `demands` are met then, or else a later time before which they never are.
    #[inline]
    pub fn later(&self, start: u64, duration: u64, demands: Demands) -> u64 {
        demands.fold(start, |start, demand| {
            self.0[demand.resource].earliest(start, duration, demand.amount)
        })
    }

    /// The first time from `start` on at which all `demands` are met. It suits long timelines.
    #[inline]
    pub(super) fn first_fit(
        &self,
        mut start: u64,
        duration: u64,
        demands: Demands,
        work: &mut u64,
    ) -> u64 {
        let (count, mut met) = (demands.clone().count(), 0);
        for demand in demands.cycle() {
            let (timeline, before) = (&self.0[demand.resource], start);
            *work += 4;
            for step in &timeline.0[timeline.step_at(start)..] {
                *work += 1;
                if step.free < demand.amount {
                    start = step.end;
                } else if step.end >= start + duration {
                    break;
                }
            }
            met = if start == before { met + 1 } else { 1 };
            if met == count {
                break;
            }
        }
        start
    }

    /// As [`Self::reserve`], where `start` may be far from the last end.
    #[inline]
    pub(super) fn reserve_far(&mut self, start: u64, end: u64, demands: Demands, work: &mut u64) {
        for demand in demands {
            let timeline = &mut self.0[demand.resource];
            let steps = timeline.reserve_from(timeline.step_at(start), start, end, demand.amount);
            *work += 6 + steps as u64 / 2;
        }
    }

    /// For how long after `start` all `demands` are met.
    pub(super) fn until(&self, start: u64, demands: Demands) -> u64 {
        demands.map(|it| self.0[it.resource].until(start, it.amount)).fold(u64::MAX, u64::min)
    }

    #[inline]
    pub fn reserve(&mut self, start: u64, end: u64, demands: Demands) {
        for demand in demands {
            self.0[demand.resource].reserve(start, end, demand.amount);
        }
    }
}
