//! A problem in which each piece of a split test is a segment of its own, so that wires, chains and
//! repairs need to know nothing of preemption.

use std::ops::Range;

use index_vec::IndexVec;
use itertools::Itertools;

use super::Problem;
use crate::plan::Part;
use crate::plan::schedule::{Mode, Precedence, Schedule, Segment, SegmentId};

impl Problem<'_> {
    /// `counts` gives the units of each piece, or nothing for a whole segment. The pieces of one test
    /// are neighbours, each of which waits for the one before.
    pub fn cut(&self, counts: impl Fn(SegmentId) -> Vec<u64>) -> Self {
        let mut cut = self.clone();
        (cut.model.segments, cut.tests, cut.parts) = Default::default();
        let mut ranges: IndexVec<SegmentId, Range<usize>> = IndexVec::new();
        for (id, segment) in self.model.segments.iter_enumerated() {
            let (from, parts) = (cut.tests.len(), Part::series(&counts(id)));
            for part in parts.iter().copied().map(Some).pad_using(1, |_| None) {
                let modes = match part {
                    Some(_) => {
                        segment.modes.iter().map(|it| mode_for(it, part, segment.units)).collect()
                    }
                    None => segment.modes.clone(),
                };
                let risk = segment.risk.clone().filter(|_| part.is_none());
                cut.model.segments.push(Segment { modes, splits: false, risk, ..segment.clone() });
                cut.tests.push(self.tests[id]);
                cut.parts.push(part);
            }
            ranges.push(from..cut.tests.len());
        }

        let model = &mut cut.model;
        let pieces = |id: SegmentId| ranges[id].clone().map(SegmentId::new);
        for set in model.groups.iter_mut().chain(&mut model.families).chain(&mut model.hosts) {
            *set = set.iter().copied().flat_map(pieces).collect();
        }
        model.series.iter_mut().flatten().for_each(|id| *id = ranges[*id].start.into());
        for it in &mut model.precedences {
            (it.before, it.after) =
                ((ranges[it.before].end - 1).into(), ranges[it.after].start.into());
        }
        let neighbours = ranges.indices().flat_map(|id| pieces(id).tuple_windows());
        model.precedences.extend(neighbours.map(|(before, after)| Precedence::new(before, after)));
        cut
    }

    /// The same schedule, with a slot for each piece.
    pub fn cut_as(&self, schedule: &Schedule) -> (Self, Schedule) {
        let pieces = |id: SegmentId| schedule.pieces.get(&id).into_iter().flatten();
        let slots = (schedule.slots.iter_enumerated())
            .flat_map(|(id, &whole)| pieces(id).map(|it| it.0).pad_using(1, move |_| whole));
        let buses = schedule.buses.clone();
        let schedule = Schedule { slots: slots.collect(), pieces: Default::default(), buses };
        (self.cut(|id| pieces(id).map(|it| it.1).collect()), schedule)
    }
}

/// A mode of a whole test of `units`, for a part of it.
pub(super) fn mode_for(whole: &Mode, part: Option<Part>, units: u64) -> Mode {
    let duration = part.map_or(whole.duration, |part| whole.duration_of(part.units(), units));
    Mode { duration, ..whole.clone() }
}
