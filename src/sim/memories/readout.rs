//! What a simulated chip tells of its memories at the pins, which the test program does not compare.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;
use serde::Serialize;

use super::faults::arrays;
use crate::bits::number_of;
use crate::plan::{Phase, Protocol, TapStep};
use crate::program::{Pins, Signal, Target};
use crate::soc::InstanceId;
use crate::soc::memory::Field;
use crate::units::Cycles;

/// The outputs that the bench reports on.
pub(in crate::sim) struct Watch {
    /// The serial output, and the cycles in which the registers come out of it.
    pub wso: usize,
    pub first: Cycles,
    pub end: Cycles,
    /// `test_done`, if it is a pin and may rise early.
    pub done: Option<usize>,
}

pub(in crate::sim) fn watch(target: &Target) -> Option<Watch> {
    let (soc, plan) = (target.design.soc, target.design.plan);
    soc.memories().next()?;
    let protocol = Protocol::of(soc);
    let unloads = |phase: &Phase| match phase {
        Phase::Tap(TapStep::Scan(scan)) => matches!(*scan.phase, Phase::UnloadSignatures(_)),
        _ => matches!(phase, Phase::UnloadSignatures(_)),
    };
    let before = protocol.after.iter().take_while(|phase| !unloads(phase)).map(Phase::cycles);
    let first = protocol.set_up() + plan.test_cycles + before.sum();
    let length = protocol.after.iter().filter(|phase| unloads(phase)).map(Phase::cycles).sum();
    let place = |signal| Pins::bits(&target.pins.outputs).position(|(bit, _)| bit.signal == signal);
    let done = plan.clean_cycles(soc).and(place(Signal::TestDone));
    Some(Watch { wso: place(Signal::Wso)?, first, end: first + length, done })
}

#[derive(Default)]
pub(crate) struct Readout {
    /// The bits of the registers that came out as 1.
    pub(in crate::sim) ones: BTreeSet<(InstanceId, u64)>,
    /// The cycle of the plan in which `test_done` rose, on a chip that can finish early.
    pub done: Option<Cycles>,
    /// The cycle in which it should have, if that is another.
    pub missed: Option<Cycles>,
    /// Of each array that has failed a read.
    pub readings: Vec<Reading>,
}

#[derive(Serialize)]
pub(crate) struct Reading {
    memory: String,
    /// Of the first failing read.
    address: u64,
    bits: Vec<u64>,
    repaired: bool,
    /// Those that spares replace.
    rows: Vec<u64>,
    columns: Vec<u64>,
    /// In the order in which it came out.
    repair_register: String,
}

impl Readout {
    /// `done` counts from the reset until now. With `has_passed`, no stage has stopped the schedule.
    pub(in crate::sim) fn finish(&mut self, target: &Target, has_passed: bool) {
        let (soc, plan) = (target.design.soc, target.design.plan);
        let mut due = plan.clean_cycles(soc);
        for (memory, id, _, array) in arrays(soc).filter(|_| !self.ones.is_empty()) {
            let fields = soc.core_of(id).engine().into_iter().flat_map(|engine| engine.fields());
            let (address, repaired) = (0, array.has_spares());
            let (bits, rows, columns, repair_register) = Default::default();
            let mut reading =
                Reading { memory, address, bits, repaired, rows, columns, repair_register };
            let mut has_failed = false;
            for (_, field, places) in fields.filter(|field| std::ptr::eq(field.0, array)) {
                let levels =
                    places.map(|place| self.ones.contains(&(id, place.into()))).collect_vec();
                let replaced = || levels.split_last().filter(|it| *it.0).map(|it| number_of(it.1));
                match field {
                    Field::Failed => has_failed = levels[0],
                    Field::Address => reading.address = number_of(&levels),
                    Field::Bits => {
                        reading.bits =
                            levels.iter().positions(|&it| it).map(|it| it as u64).collect()
                    }
                    Field::Unrepaired => reading.repaired = !levels[0],
                    Field::Row(_) => reading.rows.extend(replaced()),
                    Field::Column(_) => reading.columns.extend(replaced()),
                }
                let digits = levels.iter().filter(|_| field.is_repair());
                reading.repair_register.extend(digits.map(|&it| if it { '1' } else { '0' }));
            }
            if has_failed {
                due = due.max(plan.tests[id].last().map(|retest| retest.end));
                self.readings.push(reading);
            }
        }
        let set_up = Protocol::of(soc).set_up();
        self.done = self.done.map(|done| Cycles(done.0.saturating_sub(set_up.0)));
        self.missed = due.filter(|&due| has_passed && self.done.is_some_and(|done| done != due));
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |noun: &str, numbers: &[u64]| {
            let plural = if numbers.len() > 1 { "s" } else { "" };
            (!numbers.is_empty()).then(|| format!("{noun}{plural} {}", numbers.iter().join(", ")))
        };
        let bits = list("bit", &self.bits).unwrap_or_default();
        write!(f, "memory {}: first failed at address {} in {bits}; ", self.memory, self.address)?;
        if !self.repaired {
            return f.write_str("not repaired");
        }
        let spares = list("row", &self.rows).into_iter().chain(list("column", &self.columns));
        write!(f, "spares replace {}", spares.format(" and "))
    }
}
