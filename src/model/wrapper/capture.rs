//! What a capture does to a core under test.

use super::{Route, Wrapper};
use crate::hw::Instruction;
use crate::model::Logic;
use crate::model::scan_control::Pulse;
use crate::model::sequencer::Order;
use crate::soc::{Launch, Response, TestKind};

impl<'a> Wrapper<'a> {
    pub(super) fn capture_inward(&mut self) {
        let skips = match (self.mode.order, &self.bist) {
            (Order::Released, _) => Logic::Zero,
            (_, Some(bist)) if self.is_random() => bist.chains_only,
            _ => self.wpi[0],
        };
        assert_ne!(skips, Logic::Unknown, "the program leaves no capture to chance");
        let response = self.given_response();
        self.count_pattern();
        if let Some(response) = response {
            return self.scanned.capture_given(response);
        }
        if self.is_two_pattern() && skips == Logic::Zero {
            return self.scanned.capture_twice();
        }
        let launch = self.launch();
        match (self.mode.route, &mut self.scan_control) {
            _ if skips == Logic::One => {}
            (Route::Layout(index), Some(control)) if self.vtbs[index].is_some() => {
                self.vtbs.iter_mut().flatten().for_each(|vtb| vtb.cycle = 0);
                for pulse in control.capture(launch) {
                    match pulse {
                        Pulse::Shift(domains) => self.shift_domains(index, &domains),
                        Pulse::Capture(domains) => {
                            self.scanned.capture_inward(&|domain| {
                                domain.is_some_and(|domain| domains.contains(&domain))
                            });
                        }
                    }
                }
            }
            _ => self.scanned.capture_inward(&|_| true),
        }
    }

    /// Comes before each capture. The loads are worked out from the plan and the paths from the hardware,
    /// so this is where the two are seen to agree.
    pub(super) fn count_pattern(&mut self) {
        let Order::Test(test, _) = self.mode.order else { return };
        let (about, pattern) = (&self.core.tests[test], self.patterns[test] as usize);
        if let Some((given, cares)) =
            about.given.as_ref().and_then(|it| Some((it, it.cares.get(pattern)?)))
        {
            assert!(
                self.scanned.holds(&given.patterns[pattern], cares),
                "every care bit is delivered"
            );
        }
        self.patterns[test] +=
            u64::from(!about.is_two_pattern || self.scanned.boundary.is_launched);
    }

    /// That of the next capture, if another tool has worked it out.
    pub(super) fn given_response(&self) -> Option<&'a Response> {
        let Order::Test(test, _) = self.mode.order else { return None };
        self.core.tests[test].imported()?.responses.get(self.patterns[test] as usize)
    }

    pub(super) fn is_two_pattern(&self) -> bool {
        match self.mode.order {
            Order::Test(test, _) => self.core.tests[test].is_two_pattern,
            Order::Released => self.wir.instruction == Instruction::WpTwoPattern,
            Order::Idle | Order::Lend(..) => false,
        }
    }

    pub(super) fn launch(&self) -> Launch {
        match self.routed_test().map(|test| self.core.tests[test].kind) {
            Some(TestKind::MultiFrequency { launch, .. }) => launch,
            _ => Launch::None,
        }
    }
}
