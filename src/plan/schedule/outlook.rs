//! The expected length of a test that ends at the first failure.
//!
//! It is the integral over time of the chance that nothing has failed yet. Segments fail independently.
//! A unit is judged while the next one runs, or in the segment's last steps, and its failure is as
//! likely to show at any of those times. Where segments may be skipped, the chance that everything has
//! passed already is taken off.

use std::ops::Range;

use itertools::Itertools;

use super::{Pace, Segment, Slot};

/// An expected time is counted in these parts of a cycle.
pub(crate) const MILLI: u64 = 1000;

/// The chance that a segment fails, and how soon.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Risk {
    /// Units and the chance that one of them fails, both rising, from none to all. Straight in between.
    pub curve: Vec<(u64, f64)>,
}

impl Risk {
    /// Of two segments with as many units that run side by side.
    pub fn either(a: &Self, b: &Self) -> Self {
        let bends = a.curve.iter().merge_by(&b.curve, |a, b| a.0 <= b.0).map(|point| point.0);
        let point = |units| (units, 1.0 - a.survival(units) * b.survival(units));
        Self { curve: bends.dedup().map(point).collect() }
    }

    pub(super) fn probability(&self) -> f64 {
        self.curve[self.curve.len() - 1].1
    }

    fn survival(&self, units: u64) -> f64 {
        let after = self.curve.partition_point(|point| point.0 < units).max(1);
        let ((from, low), (to, high)) = (self.curve[after - 1], self.curve[after]);
        1.0 - low - (high - low) * (units - from) as f64 / (to - from) as f64
    }
}

/// A factor of the chance to go on. It falls from 1 to `1 - drop` in a straight line.
#[derive(Clone, Copy, Debug)]
struct Ramp {
    from: f64,
    to: f64,
    drop: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Outlook {
    ramps: Vec<Ramp>,
    falling: Vec<Ramp>,
    /// The end of each segment that may be skipped, and the chance of that.
    skips: Vec<(u64, f64)>,
    /// The last end of the others.
    sure_end: u64,
}

impl Outlook {
    /// Adds a slot that runs `part` of a segment's units. Its latency comes before every verdict.
    pub fn add(&mut self, risk: &Risk, slot: Slot, pace: Pace, part: Range<u64>) {
        let units = risk.curve[risk.curve.len() - 1].0;
        let step = slot.rate.divider() as f64 / slot.rate.multiplier() as f64;
        let (first, pending) = (part.start.max(1) - 1, part.end - 1);
        let tail = if part.end == units { pace.last } else { 0 };
        // When this many units have been judged.
        let time = |judged: u64| {
            let steps = pending.checked_sub(judged).map_or(0, |left| left * pace.each + tail);
            slot.end as f64 - steps as f64 * step
        };
        let bends = risk.curve.iter().map(|point| point.0).filter(|&it| first < it && it < pending);
        let corners = [first].into_iter().chain(bends).chain([pending]);
        let corners = corners.chain((part.end == units).then_some(units));
        for (a, b) in corners.map(|it| (time(it), risk.survival(it))).tuple_windows() {
            if b.1 < a.1 && a.1 > 0.0 {
                self.ramps.push(Ramp { from: a.0, to: b.0, drop: 1.0 - b.1 / a.1 });
            }
        }
    }

    /// Adds a segment that runs in one slot.
    #[inline]
    pub(super) fn add_whole(&mut self, segment: &Segment, slot: Slot, pace: Pace) {
        self.add_end(slot.end, segment.skip);
        if let Some(risk) = &segment.risk {
            self.add(risk, slot, pace, 0..segment.units);
        }
    }

    /// Adds the end of any segment, with its [`skip`](Segment::skip).
    #[inline]
    pub fn add_end(&mut self, end: u64, skip: Option<f64>) {
        match skip {
            Some(chance) => self.skips.push((end, chance)),
            None => self.sure_end = self.sure_end.max(end),
        }
    }

    /// The integral up to `end` of the chance that everything has passed.
    fn saved(&mut self, end: u64) -> f64 {
        let sure_end = std::mem::take(&mut self.sure_end);
        if self.skips.is_empty() {
            return 0.0;
        }
        self.skips.retain(|skip| skip.0 > sure_end);
        self.skips.sort_by_key(|skip| skip.0);
        let mut chance: f64 = self.ramps.iter().map(|ramp| 1.0 - ramp.drop).product();
        let (mut until, mut saved) = (end, 0.0);
        for (from, skip) in self.skips.drain(..).rev().chain([(sure_end, 0.0)]) {
            saved += chance * (until - from) as f64;
            (until, chance) = (from, chance * skip);
        }
        saved
    }

    /// In [`MILLI`]s, for a schedule that ends at `end`. Forgets the slots, and adds its effort to `work`.
    pub fn expected(&mut self, end: u64, work: &mut u64) -> u64 {
        self.ramps.sort_by(|a, b| b.from.total_cmp(&a.from));
        *work += 40 * self.ramps.len() as u64;
        let (mut now, mut passed, mut total) = (0.0, 1.0, -self.saved(end));
        while now < end as f64 {
            self.falling.extend(std::iter::from_fn(|| self.ramps.pop_if(|ramp| ramp.from <= now)));
            self.falling.retain(|ramp| {
                passed *= if ramp.to <= now { 1.0 - ramp.drop } else { 1.0 };
                ramp.to > now
            });
            let corners =
                self.falling.iter().map(|it| it.to).chain(self.ramps.last().map(|it| it.from));
            let next = corners.fold(end as f64, f64::min);
            total += passed * integral(&self.falling, now, next);
            *work += 8 + 6 * self.falling.len() as u64;
            now = next;
        }
        self.ramps.clear();
        self.falling.clear();
        (total * MILLI as f64).round() as u64
    }
}

/// Of the product of `ramps`, by Simpson's rule. That is exact for three, and with the strips kept this
/// narrow it is right to six digits for more.
fn integral(ramps: &[Ramp], from: f64, to: f64) -> f64 {
    let fallen = |ramp: &Ramp, time: f64| ramp.drop * (time - ramp.from) / (ramp.to - ramp.from);
    let at = |time: f64| ramps.iter().map(|ramp| 1.0 - fallen(ramp, time)).product::<f64>();
    let fall = || ramps.iter().map(|ramp| fallen(ramp, to) - fallen(ramp, from)).sum::<f64>();
    let strips = if ramps.len() <= 3 { 1 } else { 1 + (8.0 * fall()).min(4096.0) as u32 };
    let width = (to - from) / f64::from(strips);
    let strip = |index: u32| {
        let left = from + width * f64::from(index);
        at(left) + 4.0 * at(left + width / 2.0) + at(left + width)
    };
    (0..strips).map(strip).sum::<f64>() * width / 6.0
}
