//! Plans a packet TAM, in which tests share the functional bus by time.
//!
//! The bus runs through a packet set of [`SLOTS`] slots again and again, and a test owns some of them.
//! To the scheduling model they are wires, with durations that `ways` estimates. `timing` then finds
//! the exact times by running each test's `pacer`, which follows the `flow` through its port.

mod check;
mod entries;
mod flow;
mod pacer;
#[cfg(test)]
mod tests;
mod timing;
mod ways;

use std::collections::HashSet;

use index_vec::IndexVec;
use itertools::Itertools;

pub(super) use self::check::{check_buffers, check_test};
pub(crate) use self::entries::{PacketBusEntry, PacketsEntry};
pub(crate) use self::flow::{Flow, ScanStep};
pub(crate) use self::pacer::{Pacer, Turn};
pub(super) use self::ways::Streams;
use super::assemble::{self, Layouts};
use super::problem::Problem;
use super::schedule::{Schedule, SegmentId};
use super::{Cadence, Plan, PlannedTest, TestEntry};
use crate::soc::{Core, PacketBus, Soc, Test};
use crate::units::Cycles;

/// The length of the packet set.
pub(crate) const SLOTS: u32 = u64::BITS;

/// How a test travels over the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packets {
    /// A bit for each slot of the packet set that it owns. At least one.
    pub slots: u64,
    /// It takes at most this many steps in [`PacketBus::full_pace`] scan cycles. At least one.
    pub pace: u32,
    /// The bits in each gearbox of its port. The tests of an instance agree on this, and on the number
    /// of their chains.
    pub buffer: u32,
}

impl Packets {
    pub fn owned(self) -> impl Iterator<Item = u32> {
        (0..SLOTS).filter(move |slot| self.slots >> slot & 1 == 1)
    }

    /// The wires that its slots stand for.
    pub fn ranks(self) -> impl Iterator<Item = u32> {
        (0..SLOTS).filter(move |&wire| self.slots & spread([wire]) != 0)
    }
}

/// All that the timing of a test on the bus depends on.
///
/// Its stimuli are one stream of bits: for each pattern `cadence.load` slices, each with a bit for every
/// chain. Its responses are another, with `cadence.unload` slices. Only the last word of each is padded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stream {
    pub bus: PacketBus,
    pub chains: u32,
    pub cadence: Cadence,
    pub patterns: u64,
    pub packets: Packets,
}

impl Stream {
    /// `None` unless the test is on a packet bus.
    pub fn of(soc: &Soc, core: &Core, test: &Test, planned: &PlannedTest) -> Option<Self> {
        Some(Self {
            packets: planned.packets?,
            bus: soc.tam.packet?,
            chains: planned.chains.len() as u32,
            cadence: Cadence::of(soc, core, test, planned),
            patterns: test.kind.patterns()?,
        })
    }

    /// Without the header.
    pub fn stimulus_words(&self) -> u64 {
        self.words(self.cadence.load)
    }

    pub fn response_words(&self) -> u64 {
        self.words(self.cadence.unload)
    }

    fn words(&self, slices: u64) -> u64 {
        let bits = u128::from(self.patterns) * u128::from(slices) * u128::from(self.chains);
        bits.div_ceil(self.bus.width.into()) as u64
    }

    /// Whether one of its slots opens with this bus cycle.
    pub fn owns(&self, cycle: u64) -> bool {
        let shift = self.bus.protocol.slot_cycles().ilog2();
        let slot = cycle >> shift;
        slot << shift == cycle && self.packets.slots >> (slot % u64::from(SLOTS)) & 1 == 1
    }
}

/// The cycles at which the packet set changes, since a test joins it. Each starts a group.
pub(crate) fn group_starts(plan: &Plan) -> Vec<Cycles> {
    let on_bus = plan.tests.iter().flatten().filter(|test| test.packets.is_some());
    on_bus.map(|test| test.start).sorted().dedup().collect()
}

pub(super) fn from_schedule(problem: &Problem, streams: &Streams, schedule: &Schedule) -> Plan {
    let mut layouts = Layouts::default();
    let estimated = assemble::from_schedule(problem, schedule, |segment, slots| {
        layout(problem, streams, &mut layouts, segment, slots)
    });
    let tests = estimated.tests.into_iter().flatten().map(|mut test| {
        let slots = spread(std::mem::take(&mut test.wires));
        PlannedTest { packets: test.packets.map(|it| Packets { slots, ..it }), ..test }
    });
    timing::settle(problem, tests.collect(), &HashSet::new())
}

/// Keeps each test's slots and its place in the order; new tests run last. `entry` gives a test's entry
/// in the lock file, and whether its core is unchanged. The result may break a constraint that is new.
pub(super) fn repair<'a>(
    problem: &Problem,
    streams: &Streams,
    entry: impl Fn(SegmentId) -> Option<(&'a TestEntry, bool)>,
) -> Plan {
    let (soc, mut layouts) = (problem.soc, Layouts::default());
    let old_ends = problem.tests.indices().filter_map(|id| Some(entry(id)?.0.end));
    let mut last = old_ends.max().unwrap_or_default();
    let (mut tests, mut unchanged) = (IndexVec::<SegmentId, _>::new(), HashSet::new());
    for segments in problem
        .tests
        .indices()
        .collect_vec()
        .chunk_by(|&a, &b| problem.tests[a].0 == problem.tests[b].0)
    {
        let core = soc.core_of(problem.tests[segments[0]].0);
        let old = |id: SegmentId| {
            let layout = entry(id).filter(|(_, unchanged)| *unchanged)?.0.layout(0);
            check::check_layout(soc, core, problem.test(id), &layout).is_ok().then_some(layout)
        };
        // The tests of an instance share its port, so all keep their layouts or none does.
        let kept: Option<Vec<_>> = segments.iter().map(|&id| old(id)).collect();
        unchanged.extend(kept.as_ref().map(|_| problem.tests[segments[0]].0));
        for (index, &id) in segments.iter().enumerate() {
            let entry = entry(id).map(|(entry, _)| entry);
            let old_slots = entry.and_then(|entry| entry.layout(0).packets).map(|it| it.slots);
            let widest = problem.model.segments[id].modes.last().map_or(0, |mode| mode.width);
            let slots = old_slots.filter(|&slots| slots > 0).unwrap_or_else(|| spread(0..widest));
            let mut test = kept.as_ref().map_or_else(
                || layout(problem, streams, &mut layouts, id, slots.count_ones()),
                |kept| kept[index].clone(),
            );
            test.packets.iter_mut().for_each(|packets| packets.slots = slots);
            (test.start, test.end) = match entry.filter(|entry| entry.start < entry.end) {
                Some(entry) => (entry.start, entry.end),
                None => (last, last + Cycles(1)),
            };
            last = last.max(test.end);
            tests.push(test);
        }
    }
    timing::settle(problem, tests, &unchanged)
}

/// The chains, the pace and the buffers of a test that gets this many slots.
fn layout(
    problem: &Problem,
    streams: &Streams,
    layouts: &mut Layouts,
    segment: SegmentId,
    slots: u32,
) -> PlannedTest {
    let (instance, test) = problem.tests[segment];
    match streams.stream(problem.soc.instances[instance].core, test, slots) {
        Some(stream) => PlannedTest {
            wires: Vec::new(),
            packets: Some(stream.packets),
            ..layouts.get(problem, segment, stream.chains)
        },
        None => layouts.get(problem, segment, 0),
    }
}

/// The slots that stand for some wires. With their bits reversed, neighbouring numbers lie evenly apart,
/// so that a packet is as short as can be and so is the wait for the next.
fn spread(wires: impl IntoIterator<Item = u32>) -> u64 {
    wires.into_iter().map(|wire| 1 << (wire.reverse_bits() >> (u32::BITS - SLOTS.ilog2()))).sum()
}
