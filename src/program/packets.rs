//! What the pins carry for a test on a packet bus.

use std::iter::Peekable;

use super::captures;
use super::loads::Loads;
use crate::hw::packet::header;
use crate::hw::{Design, Slot};
use crate::plan::packet::{Pacer, Stream, Turn};
use crate::random::Random;
use crate::units::Cycles;

/// The bus cycles from a read's address until its word is in the test interface's register.
const READ_LATENCY: u64 = 2;

/// Follows the transfers of one test, which are asked for in the order of time.
pub(super) struct Turns<'a> {
    design: &'a Design<'a>,
    slot: &'a Slot,
    pub stream: Stream,
    turns: Peekable<Pacer>,
}

impl<'a> Turns<'a> {
    /// `None` unless the test is on a packet bus.
    pub fn of(design: &'a Design<'a>, slot: &'a Slot) -> Option<Self> {
        let stream = design.stream(slot.instance, slot.test)?;
        Some(Self { design, slot, stream, turns: Pacer::new(stream, slot.active.start).peekable() })
    }

    /// Sets the test's share of `tam_in` in a cycle of the plan. Without `loads`, it is random.
    pub fn drive(
        &mut self,
        now: Cycles,
        loads: Option<&Loads>,
        tam_in: &mut [bool],
        random: &mut Random,
    ) {
        let (design, width) = (self.design, self.stream.bus.width);
        let steps = self.stream.bus.rate.multiplier();
        let first = (now + design.planned(self.slot).latency.input).0 * steps;
        while let Some(Turn { cycle, write, read }) =
            self.turns.next_if(|turn| turn.cycle < first + steps)
        {
            let mut set = |wire: u32, level: bool| {
                tam_in[design.rates.lane(wire).pin as usize + (cycle - first) as usize] = level;
            };
            set(width, write.is_some());
            set(width + 1, read.is_some());
            let Some(word) = write else { continue };
            let core = design.soc.core_of(self.slot.instance);
            let header = header(self.slot.test, !captures(core, &core.tests[self.slot.test]));
            let (chains, slices) = (u64::from(self.stream.chains), self.stream.cadence.load);
            for wire in 0..width {
                let level = match (word.checked_sub(1), loads) {
                    (None, _) => header.unbounded_shr(wire) & 1 == 1,
                    (Some(_), None) => random.bit(),
                    (Some(word), Some(loads)) => {
                        let place = word * u64::from(width) + u64::from(wire);
                        let (slice, chain) = (place / chains, (place % chains) as usize);
                        loads.bit(slice / slices, chain, slices - 1 - slice % slices)
                    }
                };
                set(wire, level);
            }
        }
    }

    /// Which bit of the test's responses a pin of `tam_out` shows in a cycle of the plan.
    pub fn response(&mut self, now: Cycles, pin: u32) -> Option<u64> {
        let (width, steps) = (u64::from(self.stream.bus.width), self.stream.bus.rate.multiplier());
        let (wire, step) = (u64::from(pin) / steps, u64::from(pin) % steps);
        let first = now.0.checked_sub(self.design.planned(self.slot).latency.output.0)? * steps;
        while self.turns.next_if(|turn| turn.cycle + READ_LATENCY < first).is_some() {}
        // The pins of one tester cycle come in any order, so its turns stay ahead.
        let turn = self.turns.clone().find(|turn| turn.cycle + READ_LATENCY >= first + step)?;
        turn.read
            .filter(|_| turn.cycle + READ_LATENCY == first + step && wire < width)
            .map(|word| word * width + wire)
    }
}
