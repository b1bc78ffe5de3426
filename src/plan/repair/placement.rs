//! Gives tests new times: the old ones in their old order on their old wires, then the new ones.

use std::cmp::Reverse;
use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::buses::bus_of;
use super::matching::Matching;
use crate::plan::assemble::{self, pick_wires};
use crate::plan::problem::{Problem, stages};
use crate::plan::schedule::{
    Bookings, Mode, Predecessors, Resource, ResourceId, SegmentId, Stages, Timing,
};
use crate::plan::{Bus, Latency, Plan, PlannedTest};
use crate::soc::{CoreId, InstanceId};
use crate::units::Cycles;

/// A test on a bus has one mode. Any other may have several, and then gets the one that suits.
pub(super) fn place(
    problem: &Problem,
    matching: &Matching,
    buses: Vec<Bus>,
    mut layouts: impl FnMut(SegmentId, u32) -> PlannedTest,
) -> Plan {
    let (soc, model) = (problem.soc, &problem.model);
    let mut board = Board {
        problem,
        latencies: assemble::latencies(soc, &buses),
        bookings: Bookings::new(model),
        stages: Stages::of(model),
        wire_ends: vec![0; soc.tam.internal_wires as usize],
        resource_ends: index_vec![0; model.resources.len()],
        widths: index_vec![Vec::new(); soc.cores.len()],
        ends: index_vec![0; model.segments.len()],
        session: 0..0,
        last_end: problem.lower_bound.0,
    };
    let bus_of = bus_of(problem, &buses);
    let turn = |&segment: &SegmentId| match matching.tests[segment] {
        Some(entry) => Ok(entry.start),
        None => Err(Reverse(model.segments[segment].modes[0].area())),
    };
    let (mut order, mut predecessors) =
        (model.segments.indices().collect_vec(), Predecessors::of(model));
    order.sort_by_key(turn);
    predecessors.arrange(&mut order);
    // A new test must not fill the pause of another on its instance.
    let mut is_split = index_vec![false; soc.instances.len()];
    problem
        .tests
        .iter()
        .zip(&problem.parts)
        .for_each(|(test, part)| is_split[test.0] |= part.is_some());
    let mut old_end = Cycles(0);
    let placed = order.into_iter().map(|segment| {
        let entry = matching.tests[segment];
        let bus = bus_of[problem.tests[segment].0].map(|bus| &buses[bus].wires);
        let old_wires = bus.or(entry.map(|entry| &entry.wires)).map_or(&[][..], Vec::as_slice);
        let mut release = predecessors.release(segment, |before| board.ends[before]);
        if let Some(entry) = entry {
            let opens = model.timing == Timing::Sessions && entry.start >= old_end;
            release = release.max(if opens { board.session.end } else { board.release(segment) });
            old_end = old_end.max(entry.end);
        } else if is_split[problem.tests[segment].0] {
            release = release.max(board.release(segment));
        }
        (segment, board.place(segment, old_wires, release, |wires| layouts(segment, wires)))
    });
    let tests = placed.sorted_by_key(|&(segment, _)| segment).map(|(_, test)| test).collect();
    assemble::started(problem, tests, buses)
}

/// What the tests placed so far have taken.
struct Board<'a> {
    problem: &'a Problem<'a>,
    latencies: IndexVec<InstanceId, Latency>,
    bookings: Bookings,
    stages: Stages,
    wire_ends: Vec<u64>,
    resource_ends: IndexVec<ResourceId, u64>,
    /// Those that each core has chains for.
    widths: IndexVec<CoreId, Vec<u32>>,
    ends: IndexVec<SegmentId, u64>,
    /// From the latest start to the latest end.
    session: Range<u64>,
    /// A test that ends by then costs no time.
    last_end: u64,
}

impl Board<'_> {
    /// The end of the last test that can never run beside this one, and so stays ahead of it.
    fn release(&self, segment: SegmentId) -> u64 {
        let model = &self.problem.model;
        let resources = model.segments[segment].demands.iter().map(|demand| demand.resource);
        let exclusive = resources.filter(|&id| matches!(model.resources[id], Resource::Exclusive));
        exclusive.map(|id| self.resource_ends[id]).max().unwrap_or(0)
    }

    fn place(
        &mut self,
        id: SegmentId,
        old_wires: &[u32],
        release: u64,
        layout: impl FnOnce(u32) -> PlannedTest,
    ) -> PlannedTest {
        let (soc, segment) = (self.problem.soc, &self.problem.model.segments[id]);
        let instance = self.problem.tests[id].0;
        let core = soc.instances[instance].core;
        let wired = segment.modes[0].width > 0;
        let latency = if wired { self.latencies[instance] } else { Latency::default() };
        // A mode counts the stages before its bus, but not a rail's bypasses.
        let rate = segment.modes[0].rate;
        let bypasses = (latency.input + latency.output).0.saturating_sub(2 * stages(soc, rate));

        let old = old_wires.iter().copied().filter(|&wire| wire < soc.tam.internal_wires).unique();
        let old = old.collect_vec();
        let by_end = (0..soc.tam.width).sorted_by_key(|&wire| self.wire_ends[wire as usize]);
        let preferred = old.iter().copied().chain(by_end).unique().collect_vec();
        let span = |mode: &Mode| {
            let wires = preferred[..mode.width as usize].iter();
            let ready = wires.map(|&wire| self.wire_ends[wire as usize]).fold(release, u64::max);
            let duration = mode.duration + bypasses;
            let later = |&start: &u64| {
                let free = self.bookings.later(start, duration, segment.demands_in(mode));
                Some(self.problem.model.aligned(free, rate)).filter(|&later| later > start)
            };
            let earliest = |from| std::iter::successors(Some(from), later).fold(from, u64::max);
            let start = match self.problem.model.timing {
                Timing::Sessions => Some(earliest(ready.max(self.session.start)))
                    .filter(|&start| start == self.session.start)
                    .unwrap_or_else(|| earliest(ready.max(self.session.end))),
                _ => earliest(ready),
            };
            (start, start + duration)
        };
        let merit = |mode: &&Mode| {
            (span(mode).1.max(self.last_end), !self.widths[core].contains(&mode.width), mode.area())
        };
        let mode = segment.modes.iter().min_by_key(merit).expect("a segment has a mode");
        let (mut start, mut end) = span(mode);
        // What is tied to a stage is booked with it.
        let is_booked = self.stages.holds(id) && self.problem.model.timing != Timing::Sessions;
        if is_booked {
            if !self.stages.is_tied(id) {
                let slots = self.stages.book(
                    &self.problem.model,
                    &mut self.bookings,
                    (id, start),
                    &Default::default(),
                    &mut 0,
                );
                slots.iter().for_each(|&(id, slot)| self.ends[id] = slot.end);
            }
            (start, end) = (self.ends[id] - mode.duration, self.ends[id]);
        }

        let wires = if wired && old.is_empty() {
            let free = (0..soc.tam.width).filter(|&wire| self.wire_ends[wire as usize] <= start);
            pick_wires(&free.collect_vec(), mode.width as usize, &[])
        } else {
            preferred[..mode.width as usize].to_vec()
        };
        wires.iter().for_each(|&wire| self.wire_ends[wire as usize] = end);
        if !is_booked {
            self.bookings.reserve(start, end, segment.demands_in(mode));
        }
        for demand in &segment.demands {
            self.resource_ends[demand.resource] = end.max(self.resource_ends[demand.resource]);
        }
        if !self.widths[core].contains(&mode.width) {
            self.widths[core].push(mode.width);
        }
        self.ends[id] = end;
        self.session = self.session.start.max(start)..self.session.end.max(end);
        self.last_end = self.last_end.max(end);
        PlannedTest {
            start: Cycles(start),
            end: Cycles(end),
            wires,
            latency,
            rate,
            ..layout(mode.width)
        }
    }
}
