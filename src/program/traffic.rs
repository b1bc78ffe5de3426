//! Which pin carries which step of a test, and when: the way through retiming stages, converters,
//! rail bypasses and routes, worked out from the plan.

use crate::hw::{Design, Slot};
use crate::plan::Route;
use crate::units::{Cycles, Rate};

/// In some cycle, `pin` carries what a wrapper has on `bit` of its parallel port in `step` of its test.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transfer {
    pub bit: usize,
    pub pin: u32,
    pub step: u64,
}

/// What `tam_in` carries for a test in a cycle of the plan.
pub(super) fn stimuli<'a>(
    design: &'a Design,
    slot: &'a Slot,
    now: Cycles,
) -> impl Iterator<Item = Transfer> + 'a {
    let later = move |bit| (slot.bypasses.0 + on_route(design, slot, bit).0).cast_signed();
    transfers(design, slot, Some(now.0 + registers(design, slot)), later)
}

/// What `tam_out` carries for it.
pub(super) fn responses<'a>(
    design: &'a Design,
    slot: &'a Slot,
    now: Cycles,
) -> impl Iterator<Item = Transfer> + 'a {
    let later = move |bit| -(slot.bypasses.1 + on_route(design, slot, bit).1).cast_signed();
    transfers(design, slot, now.0.checked_sub(registers(design, slot)), later)
}

/// The registers on the way in and on the way out.
fn on_route(design: &Design, slot: &Slot, bit: usize) -> (u64, u64) {
    design.planned(slot).routes.get(bit).map_or((0, 0), Route::registers)
}

/// The cycles between the pins and the test's bus.
fn registers(design: &Design, slot: &Slot) -> u64 {
    u64::from(design.soc.tam.pipeline) + u64::from(design.planned(slot).rate > Rate::TESTER)
}

/// `cycle` is when the data is at the end of the bus; the wrapper has a bit of it `later` steps after that.
fn transfers<'a>(
    design: &'a Design,
    slot: &'a Slot,
    cycle: Option<u64>,
    later: impl Fn(usize) -> i64 + Copy + 'a,
) -> impl Iterator<Item = Transfer> + 'a {
    let planned = design.planned(slot);
    let first_step = move |cycle: u64| cycle * planned.rate.multiplier() / planned.rate.divider();
    let in_cycle = cycle
        .into_iter()
        .flat_map(move |cycle| (0..planned.rate.multiplier()).map(move |part| (cycle, part)));
    in_cycle.flat_map(move |(cycle, part)| {
        let lanes = planned.wires.iter().map(move |&wire| design.rates.lane(wire)).enumerate();
        lanes.filter(move |(_, lane)| lane.is_due(cycle)).filter_map(move |(bit, lane)| {
            let step = (first_step(cycle) + part)
                .checked_add_signed(later(bit))?
                .checked_sub(first_step(slot.active.start.0))?;
            (step < slot.steps).then_some(Transfer { bit, pin: lane.pin + part as u32, step })
        })
    })
}
