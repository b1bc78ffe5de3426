//! The core's own self-tests, and their verdicts.

use super::{Route, Wrapper};
use crate::model::sequencer::Order;
use crate::model::{Logic, Operation};
use crate::soc::TestId;

impl Wrapper<'_> {
    /// One cycle under WS_SELF_TEST.
    pub(super) fn self_test(&mut self, operation: Operation, wsi: Logic) {
        let (Some(only), core) = (self.core.only_self_test(), &mut self.scanned.core) else {
            return;
        };
        match operation {
            Operation::Capture => {
                let pieces = self.core.tests.iter().zip(&mut self.verdicts);
                pieces.filter(|(test, _)| test.is_paused).for_each(|(_, it)| *it = Logic::One);
                self.verdicts[only] = core.self_test(only);
            }
            Operation::Shift if core.signature.pop_front().is_some() => {
                core.signature.push_back(wsi)
            }
            _ => return,
        }
        core.forget();
    }

    /// A netlist's inputs then come from its own source, and not from the cells.
    pub(super) fn tests_itself(&self) -> bool {
        let is_running = match self.mode.order {
            Order::Test(test, _) => self.core.tests[test].kind.is_self_test(),
            _ => self.mode.route == Route::SelfTest,
        };
        is_running && self.core.gates.is_some()
    }

    /// Low for a core that has none.
    pub(super) fn self_tests_passed(&self) -> Logic {
        let is_judged =
            |test: TestId| self.core.tests[test].kind.is_self_test() && !self.core.may_skip(test);
        let self_tests = self.verdicts.iter_enumerated().filter(|&(test, _)| is_judged(test));
        self_tests.map(|(_, &verdict)| verdict).reduce(|a, b| a & b).unwrap_or(Logic::Zero)
    }
}
