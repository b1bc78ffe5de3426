//! Series: segments without wires that follow each other within least and greatest lags.
//!
//! A model may have thousands, of a few kinds. Segments that a greatest lag ties together are placed
//! at once, and none looks again where one of its kind has found no room.

mod bound;
mod walk;

use std::collections::{BTreeMap, HashMap};

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

pub(super) use self::bound::windows;
pub(super) use self::walk::{Walk, starts};
use super::{Bookings, Model, Precedence, SegmentId, Slot};

#[derive(Clone, Copy, Debug)]
struct Stage {
    /// Equal for segments that fit at the same times, with all that are tied to them.
    kind: usize,
    /// The one that is tied to its end.
    tie: Option<Precedence>,
    is_tied: bool,
}

/// Gives the segments of series their slots.
#[derive(Clone, Debug)]
pub(crate) struct Stages {
    /// Empty if the model has no series.
    stages: IndexVec<SegmentId, Option<Stage>>,
    /// For each kind, the release and the start of the last one. There is no room between the two.
    tried: Vec<(u64, u64)>,
    found: Vec<(SegmentId, Slot)>,
}

impl Stages {
    pub fn of(model: &Model) -> Self {
        let count = if model.series.is_empty() { 0 } else { model.segments.len() };
        let ties = model.precedences.iter().filter(|it| it.most.is_some());
        let ties: HashMap<_, _> = ties.map(|it| (it.before, *it)).collect();
        let (mut stages, mut kinds) = (index_vec![None; count], HashMap::new());
        for &id in model.series.iter().flat_map(|series| series.iter().rev()) {
            let tie = ties.get(&id).copied();
            let rest = tie.and_then(|tie| {
                let after: &mut Stage = stages[tie.after].as_mut()?;
                after.is_tied = true;
                Some((tie.lag, tie.most, after.kind))
            });
            let next = kinds.len();
            let kind = *kinds.entry((shape(model, id), rest)).or_insert(next);
            stages[id] = Some(Stage { kind, tie, is_tied: false });
        }
        Self { stages, tried: vec![(0, 0); kinds.len()], found: Vec::new() }
    }

    #[inline]
    pub fn holds(&self, segment: SegmentId) -> bool {
        self.stages.get(segment).is_some_and(Option::is_some)
    }

    /// Whether it gets its slot together with the one before it.
    #[inline]
    pub fn is_tied(&self, segment: SegmentId) -> bool {
        self.stages.get(segment).is_some_and(|it| it.is_some_and(|it| it.is_tied))
    }

    /// For bookings that have been cleared.
    pub fn clear(&mut self) {
        self.tried.fill((0, 0));
    }

    /// Books the earliest slots from `release` on for `first` and all that are tied to it. None starts
    /// before its time in `holds`.
    pub fn book(
        &mut self,
        model: &Model,
        bookings: &mut Bookings,
        (first, release): (SegmentId, u64),
        holds: &BTreeMap<SegmentId, u64>,
        work: &mut u64,
    ) -> &[(SegmentId, Slot)] {
        let stage = |id: SegmentId| self.stages[id].expect("it is in a series");
        let demands = |id: SegmentId| model.segments[id].demands_in(&model.segments[id].modes[0]);
        let hold = |id| holds.get(&id).copied().unwrap_or(0);
        let (release, mut is_held) = (release.max(hold(first)), false);
        let tried = &mut self.tried[stage(first).kind];
        if !(tried.0..=tried.1).contains(&release) {
            *tried = (release, release);
        }
        self.found.clear();
        self.found.push((first, Slot { start: tried.1, ..Slot::default() }));
        // Each start only ever moves later, and only as far as it must.
        let mut at = 0;
        while let Some(&(id, slot)) = self.found.get(at) {
            let duration = model.segments[id].modes[0].duration;
            let start = bookings.first_fit(slot.start, duration, demands(id), work);
            self.found[at].1 = Slot { start, end: start + duration, ..slot };
            if let Some((before, slot)) = at.checked_sub(1).map(|at| &mut self.found[at]) {
                let latest = slot.end + stage(*before).tie.and_then(|it| it.most).unwrap_or(0);
                if start > latest {
                    slot.start += start - latest;
                    at -= 1;
                    continue;
                }
            }
            at += 1;
            if let Some(tie) = stage(id).tie {
                if self.found.len() == at {
                    self.found
                        .push((tie.after, Slot { start: hold(tie.after), ..Slot::default() }));
                    is_held |= self.found[at].1.start > 0;
                }
                let next = &mut self.found[at].1.start;
                *next = (start + duration + tie.lag).max(*next);
            }
        }
        if !is_held {
            tried.1 = self.found[0].1.start;
        }
        for &(id, slot) in &self.found {
            bookings.reserve_far(slot.start, slot.end, demands(id), work);
        }
        &self.found
    }
}

/// All that decides where a segment of a series fits.
fn shape(model: &Model, id: SegmentId) -> (u64, Vec<(usize, u64)>) {
    let (segment, mode) = (&model.segments[id], &model.segments[id].modes[0]);
    let demands = segment.demands_in(mode).map(|it| (it.resource.index(), it.amount));
    (mode.duration, demands.collect_vec())
}
