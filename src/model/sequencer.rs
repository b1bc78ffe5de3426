//! The sequencer. It works each cycle's orders out from the plan, where the hardware counts down.

use index_vec::IndexVec;

use crate::hw::Design;
use crate::soc::{InstanceId, TestId};
use crate::units::Cycles;

/// What the sequencer tells a wrapper in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// Nothing: the instruction rules.
    Released,
    Idle,
    Test(TestId, Step),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Shift,
    /// A shift that is followed by an update, since a capture may be next.
    LastShift,
    Capture,
    SelfTest,
}

pub(super) struct Sequencer {
    /// The cycle of the plan; `None` while stopped.
    now: Option<Cycles>,
    pub orders: IndexVec<InstanceId, Order>,
}

impl Sequencer {
    pub fn reset(design: &Design) -> Self {
        Self { now: None, orders: design.soc.instances.iter().map(|_| Order::Released).collect() }
    }

    pub fn is_done(&self, design: &Design) -> bool {
        self.now >= Some(design.plan.test_cycles)
    }

    pub fn clock(&mut self, design: &Design, test_run: bool) {
        self.now = test_run.then(|| self.now.map_or(Cycles(0), |now| now + Cycles(1)));
        self.orders.raw.fill(if test_run { Order::Idle } else { Order::Released });
        let Some(now) = self.now else { return };
        for slot in design.slots.iter().filter(|slot| slot.active.contains(&now)) {
            let step = slot.cadence.map_or(Step::SelfTest, |lengths| {
                let period = lengths.shifts + 1;
                // As if the first load, which may be shorter, had been a whole period long.
                let phase = ((now - slot.active.start).0 + lengths.shifts - lengths.load) % period;
                match period - phase {
                    1 => Step::Capture,
                    2 => Step::LastShift,
                    _ => Step::Shift,
                }
            });
            self.orders[slot.instance] = Order::Test(slot.test, step);
        }
    }
}
