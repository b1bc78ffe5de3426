//! A segment, and the modes that it can run in.

use std::iter::Chain;
use std::ops::Range;
use std::slice::Iter;
use std::sync::Arc;

use itertools::Itertools;

use super::{ResourceId, share};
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

/// Work that runs without a break.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Segment {
    /// At least one, in the order of their gauges. At one rate, each is wider than the one before and
    /// no longer. Width zero is an only mode, at the tester's rate and at no cost.
    pub modes: Arc<[Mode]>,
    /// Held throughout, in any mode.
    pub demands: Vec<Demand>,
}

impl Segment {
    pub fn new(modes: Arc<[Mode]>) -> Self {
        Self { modes, demands: Vec::new() }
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
    /// Out of the model's `budget`.
    pub cost: u64,
    /// Held throughout, of other resources than the segment's own demands.
    pub demands: Vec<Demand>,
}

impl Mode {
    /// At the tester's rate, with no cost and no demand.
    pub fn new(width: u32, duration: u64) -> Self {
        Self { width, rate: Rate::TESTER, duration, cost: 0, demands: Vec::new() }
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

pub(crate) type Demands<'a> = Chain<Iter<'a, Demand>, Iter<'a, Demand>>;

/// At least one, and at most the resource's capacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Demand {
    pub resource: ResourceId,
    pub amount: u64,
}
