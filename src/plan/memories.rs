//! States the stages of memories in the scheduling model, and tells when a plan ends without repairs.

use std::collections::HashMap;

use super::Plan;
use super::schedule::{Model, Precedence, SegmentId};
use crate::soc::memory::Phase;
use crate::soc::{Core, Soc, TestId, TestRef};
use crate::units::Cycles;

/// Makes a series of each memory's stages.
pub(super) fn add(soc: &Soc, ids: &HashMap<TestRef, SegmentId>, model: &mut Model) {
    for (instance, memory) in soc.memories() {
        let (core, id) = (soc.core_of(instance), |test| ids[&(instance, test)]);
        for test in core.tests.indices() {
            let segment = &mut model.segments[id(test)];
            (segment.splits, segment.skip) = (false, skip(soc, core, test));
        }
        model.series.push(core.tests.indices().map(id).collect());
        model.precedences.extend(memory.lags().map(|(before, after, pause)| Precedence {
            before: id(before),
            after: id(after),
            lag: pause.least,
            most: pause.most,
        }));
    }
}

/// As [`Segment::skip`](super::schedule::Segment::skip). The last stage stands for all that are skipped.
pub(super) fn skip(soc: &Soc, core: &Core, test: TestId) -> Option<f64> {
    let memory = core.memory.as_ref().filter(|_| soc.rules.aborts && core.may_skip(test))?;
    let stage = memory.stages[test.index()];
    Some(if stage.phase == Phase::Retest && stage.is_last { memory.clean } else { 1.0 })
}

impl Plan {
    /// The last end if no memory needs repair. `None` if none can have any.
    pub fn clean_cycles(&self, soc: &Soc) -> Option<Cycles> {
        soc.cores.iter().any(Core::can_repair).then_some(())?;
        let sure = self.pieces().filter(|&((id, test), _)| !soc.core_of(id).may_skip(test));
        sure.map(|(_, piece)| piece.end).max()
    }
}
