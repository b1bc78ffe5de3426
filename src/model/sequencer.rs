//! The sequencer. It works each cycle's orders out from the plan, where the hardware counts down.

use index_vec::IndexVec;

use super::Logic;
use crate::hw::{Design, Slot};
use crate::plan::packet::SLOTS;
use crate::plan::{Leg, Route};
use crate::soc::{InstanceId, TestId};
use crate::units::{Cycles, Rate};

/// What the sequencer tells a wrapper in one cycle of the test clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// Nothing: the instruction rules.
    Released,
    Idle,
    Test(TestId, Step),
    /// Its cells serve another core's test, in this one of its duties.
    Lend(usize, Step),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Wait,
    Shift,
    /// A shift that is followed by an update, since a capture may be next.
    LastShift,
    Capture,
    /// The core's own test goes on: its self-test, or a mega-core's. Or a decoder takes a code.
    Run,
}

pub(super) struct Sequencer<'a> {
    design: &'a Design<'a>,
    /// The cycles of the test clock since the start; `None` while stopped.
    now: Option<u64>,
    pub orders: IndexVec<InstanceId, Order>,
}

impl<'a> Sequencer<'a> {
    pub fn reset(design: &'a Design<'a>) -> Self {
        Self {
            design,
            now: None,
            orders: design.soc.instances.iter().map(|_| Order::Released).collect(),
        }
    }

    /// The cycle of the plan. While stopped it is all ones.
    pub fn tester_cycle(&self) -> u64 {
        self.now.map_or(u64::MAX, |now| now / self.design.rates.period(Rate::TESTER))
    }

    /// Whether a step at `rate` ends with this cycle of the test clock. While stopped, every one does.
    pub fn is_tick(&self, rate: Rate) -> bool {
        self.now.is_none_or(|now| (now + 1) % self.design.rates.period(rate) == 0)
    }

    /// Unknown where it depends on the repairs that a good chip needs.
    pub fn is_done(&self) -> Logic {
        let has_reached = |end: Cycles| self.now.is_some() && Cycles(self.tester_cycle()) >= end;
        match (has_reached(self.design.plan.test_cycles), self.design.clean_cycles) {
            (false, Some(clean)) if has_reached(clean) => Logic::Unknown,
            (is_done, _) => is_done.into(),
        }
    }

    /// The instance whose test owns the present slot of a packet bus.
    pub fn slot_owner(&self) -> Option<InstanceId> {
        let bus = self.design.soc.tam.packet?;
        let number = self.now? / bus.protocol.slot_cycles() % u64::from(SLOTS);
        let owns = |slot: &&Slot| {
            slot.active.contains(&Cycles(self.tester_cycle()))
                && self.design.planned(slot).packets.is_some_and(|it| it.slots >> number & 1 == 1)
        };
        Some(self.design.slots.iter().find(owns)?.instance)
    }

    pub fn clock(&mut self, test_run: bool) {
        let runs = test_run || !self.is_tick(Rate::TESTER);
        self.now = runs.then(|| self.now.map_or(0, |now| now + 1));
        self.orders.raw.fill(if runs { Order::Idle } else { Order::Released });
        let (Some(now), cycle) = (self.now, Cycles(self.tester_cycle())) else { return };
        let active = self.design.slots.iter().filter(|slot| slot.active.contains(&cycle));
        // Its memories are clean.
        let active = active.filter(|it| !self.design.soc.core_of(it.instance).may_skip(it.test));
        for slot in active.filter(|slot| self.design.planned(slot).packets.is_none()) {
            let (user, step) = ((slot.instance, slot.test), self.step(slot, now));
            self.orders[slot.instance] = Order::Test(slot.test, step);
            let splices = self.design.lending.splices.get(&user).into_iter().flatten();
            for piece in splices.flat_map(|splice| splice.before.iter().chain(&splice.after)) {
                let duty = self.design.lending.duties[piece.lender]
                    .iter()
                    .position(|it| it.user == Some(user));
                self.orders[piece.lender] = Order::Lend(duty.expect("a lender has its duty"), step);
            }
        }
        // What passes through an idle wrapper is followed by its route, and only spoils the cells.
        let planned =
            self.design.access.iter().flat_map(|_| self.design.plan.pieces()).map(|(_, it)| it);
        let routes =
            planned.filter(|it| (it.start..it.end).contains(&cycle)).flat_map(|it| &it.routes);
        for (leg, _) in routes.flat_map(Route::lanes) {
            if let Leg::Through(id) = leg {
                self.orders[id] = Order::Lend(0, Step::Run);
            }
        }
    }

    fn step(&self, slot: &Slot, now: u64) -> Step {
        let (rates, rate) = (&self.design.rates, self.design.planned(slot).rate);
        let cadence = match slot.cadence {
            _ if !self.is_tick(rate) => return Step::Wait,
            Some(cadence) => cadence,
            None => return Step::Run,
        };
        let elapsed = (now - slot.active.start.0 * rates.period(Rate::TESTER)) / rates.period(rate);
        // As if the first load, which may be shorter, had been as long as the others.
        let phase = (elapsed + cadence.shifts - cadence.load) % (cadence.shifts + cadence.captures);
        let core = self.design.soc.core_of(slot.instance);
        let is_unguarded = !core.domains.is_empty() || core.tests[slot.test].is_two_pattern;
        match phase.checked_sub(cadence.shifts) {
            Some(into) if is_unguarded || into == cadence.captures / 2 => Step::Capture,
            Some(_) => Step::Wait,
            None if phase + 1 == cadence.shifts => Step::LastShift,
            None => Step::Shift,
        }
    }
}
