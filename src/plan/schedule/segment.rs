//! A segment, and the modes that it can run in.

use std::iter::Chain;
use std::ops::Range;
use std::slice::Iter;
use std::sync::Arc;

use itertools::Itertools;

use super::{ResourceId, Risk, share};
use crate::units::Rate;

/// Some wires at one rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Gauge {
    pub rate: Rate,
    pub width: u32,
}

impl Gauge {
    pub(super) fn bandwidth(&self) -> u64 {
        u64::from(self.width) * share(self.rate)
    }
}

/// Work that runs without a break, unless it `splits`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Segment {
    /// At least one, in the order of their gauges. At one rate, each is wider than the one before and
    /// no longer. Width zero is an only mode, at the tester's rate and at no cost.
    pub modes: Arc<[Mode]>,
    /// Held throughout, in any mode.
    pub demands: Vec<Demand>,
    /// The equal parts that it is made of. At least one.
    pub units: u64,
    /// Whether preemption may stop it after any unit, and go on in any mode. Its modes have no cost.
    pub splits: bool,
    /// Over all its units.
    pub risk: Option<Arc<Risk>>,
    /// If it is not always run: the chance that the schedule need not wait for it, where nothing fails.
    pub skip: Option<f64>,
}

impl Segment {
    pub fn new(modes: Arc<[Mode]>) -> Self {
        Self { modes, demands: Vec::new(), units: 1, splits: false, risk: None, skip: None }
    }

    /// The index of the shortest mode that fits `gauge`.
    #[inline]
    pub fn fastest_within(&self, gauge: Gauge) -> Option<usize> {
        let last = self.modes.partition_point(|mode| mode.gauge() <= gauge).checked_sub(1)?;
        (self.modes[last].rate == gauge.rate).then_some(last)
    }

    /// All that it holds in `mode`.
    #[inline]
    pub fn demands_in<'a>(&'a self, mode: &'a Mode) -> Demands<'a> {
        self.demands.iter().chain(&mode.demands)
    }

    /// The indices of the modes that fit `gauge`.
    pub fn within(&self, gauge: Gauge) -> Range<usize> {
        let first = self.modes.partition_point(|mode| mode.rate < gauge.rate);
        first..self.modes.partition_point(|mode| mode.gauge() <= gauge)
    }

    /// What it holds in every mode, at the least.
    pub(super) fn least_demands(&self) -> Vec<Demand> {
        let least = self.modes[0].demands.iter().filter_map(|first| {
            let amounts = self.modes.iter().map(|mode| {
                mode.demands.iter().find(|it| it.resource == first.resource).map(|it| it.amount)
            });
            Some(Demand { amount: amounts.min()??, ..*first })
        });
        self.demands.iter().copied().chain(least).collect()
    }

    pub(super) fn fastest(&self) -> &Mode {
        &self.modes[self.leanest_within(0)]
    }

    /// The index of the mode of least area that lasts no longer than `limit`, or of the fastest.
    pub(super) fn leanest_within(&self, limit: u64) -> usize {
        let leanest =
            self.modes.iter().position_min_by_key(|it| (it.duration.max(limit), it.area()));
        leanest.expect("a segment has a mode")
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mode {
    pub width: u32,
    pub rate: Rate,
    /// At least one. At a slow rate, whole steps and twice the model's `lead`.
    pub duration: u64,
    /// What `duration` is made of.
    pub pace: Pace,
    /// Out of the model's `budget`.
    pub cost: u64,
    /// Held throughout, of other resources than the segment's own demands.
    pub demands: Vec<Demand>,
}

impl Mode {
    /// Of one unit at the tester's rate, with no cost and no demand.
    pub fn new(width: u32, duration: u64) -> Self {
        let pace = Pace { latency: 0, first: 0, each: 0, last: duration };
        Self { width, rate: Rate::TESTER, duration, pace, cost: 0, demands: Vec::new() }
    }

    /// Of a piece that runs `part` of its segment's `units`.
    #[inline]
    pub fn duration_of(&self, part: Range<u64>, units: u64) -> u64 {
        if part == (0..units) {
            return self.duration;
        }
        let steps = self.pace.steps(part, units);
        self.pace.latency
            + if self.rate == Rate::TESTER { steps } else { self.rate.cycles(steps).0 }
    }

    #[inline]
    pub fn gauge(&self) -> Gauge {
        Gauge { rate: self.rate, width: self.width }
    }

    /// Bandwidth times duration.
    pub fn area(&self) -> u128 {
        u128::from(self.gauge().bandwidth()) * u128::from(self.duration)
    }
}

/// The steps of the first unit, of each further one, and after the last. `latency` is in cycles, and
/// every piece pays it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pace {
    pub latency: u64,
    pub first: u64,
    pub each: u64,
    pub last: u64,
}

impl Pace {
    /// Of `part`, which is not empty, out of `units`.
    #[inline]
    pub fn steps(self, part: Range<u64>, units: u64) -> u64 {
        let first = if part.start == 0 { self.first } else { self.each };
        let last = if part.end == units { self.last } else { 0 };
        first + (part.end - part.start - 1) * self.each + last
    }
}

pub(crate) type Demands<'a> = Chain<Iter<'a, Demand>, Iter<'a, Demand>>;

/// At least one, and at most the resource's capacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Demand {
    pub resource: ResourceId,
    pub amount: u64,
}
