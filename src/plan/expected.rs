//! The expected length of a plan whose test ends at the first failure.

use super::schedule::{MILLI, Outlook, Risk, Slot};
use super::ways::Way;
use super::{Plan, PlannedTest, memories};
use crate::soc::{Soc, Test};

/// A time in thousandths of a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Expected(pub(super) u64);

impl Expected {
    pub fn cycles(self) -> f64 {
        self.0 as f64 / MILLI as f64
    }
}

/// `None` if the test cannot end the schedule.
pub(super) fn risk(soc: &Soc, test: &Test) -> Option<Risk> {
    (soc.rules.aborts && !test.failures.is_empty()).then(|| Risk { curve: test.failures.clone() })
}

/// Of a plan that has passed its check. `None` unless the chip aborts on a failure.
pub(super) fn of(soc: &Soc, plan: &Plan) -> Option<Expected> {
    soc.rules.aborts.then_some(())?;
    let mut outlook = Outlook::default();
    for (instance, planned) in plan.tests.iter_enumerated() {
        let core = soc.core_of(instance);
        for ((id, test), planned) in core.tests.iter_enumerated().zip(planned) {
            let skip = memories::skip(soc, core, id);
            planned.pieces().for_each(|piece| outlook.add_end(piece.end.0, skip));
            let Some(risk) = risk(soc, test) else { continue };
            for piece in planned.pieces() {
                let &PlannedTest { start, end, rate, part, .. } = piece;
                let slot = Slot { start: start.0, end: end.0, rate, ..Slot::default() };
                let units = part.map_or(0..test.kind.units(), |part| part.units());
                outlook.add(&risk, slot, Way::of(soc, core, test, piece).pace, units);
            }
        }
    }
    Some(Expected(outlook.expected(plan.test_cycles.0, &mut 0)))
}
