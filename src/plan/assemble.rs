//! Turns a schedule into a plan: gives each test its chains, its wires and its latency.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::problem::{Problem, bist_chains};
use super::schedule::{Schedule, SegmentId};
use super::wrapper::Shifted;
use super::{Bus, Latency, Plan, PlannedTest, Protocol, WrapperChain};
use crate::soc::{Architecture, CoreId, InstanceId, Soc, TestKind};
use crate::units::Cycles;

/// One layout of chains for each core, width and use of scan, so that instances share a wrapper.
#[derive(Default)]
pub(super) struct Layouts(HashMap<(CoreId, u32, bool), Vec<WrapperChain>>);

impl Layouts {
    /// The chains of a test that takes `wires`.
    pub fn get(&mut self, problem: &Problem, segment: SegmentId, wires: u32) -> Vec<WrapperChain> {
        let Some(key) = Self::key(problem, segment, wires) else { return Vec::new() };
        let (core, width, uses_chains) = key;
        let design = || Shifted::of(&problem.soc.cores[core], uses_chains).chains(width);
        self.0.entry(key).or_insert_with(design).clone()
    }

    /// Has tests like this one use `chains`, unless they have a layout already.
    pub fn adopt(&mut self, problem: &Problem, segment: SegmentId, chains: &[WrapperChain]) {
        if let Some(key) = Self::key(problem, segment, chains.len() as u32) {
            self.0.entry(key).or_insert_with(|| chains.to_vec());
        }
    }

    fn key(problem: &Problem, segment: SegmentId, wires: u32) -> Option<(CoreId, u32, bool)> {
        let core = problem.soc.instances[problem.tests[segment].0].core;
        match problem.test(segment).kind {
            TestKind::MultiFrequency { .. } | TestKind::Mega { .. } => unreachable!(),
            TestKind::Scan { uses_chains, .. } => Some((core, wires, uses_chains)),
            TestKind::Random { .. } => Some((core, bist_chains(&problem.soc.cores[core]), true)),
            TestKind::SelfTest { .. } => None,
        }
    }
}

/// The plan in which each test has the chains that `chains` gives for its number of wires.
pub(super) fn from_schedule(
    problem: &Problem,
    schedule: &Schedule,
    mut chains: impl FnMut(SegmentId, u32) -> Vec<WrapperChain>,
) -> Plan {
    let (buses, wires) = match problem.soc.tam.architecture {
        Architecture::Flexible => (Vec::new(), forked_wires(problem, schedule)),
        Architecture::Bus | Architecture::Rail => bus_wires(problem, schedule),
    };
    let latencies = latencies(problem.soc, &buses);
    let tests = schedule.slots.iter_enumerated().zip(wires).map(|((segment, slot), wires)| {
        let latency = latencies[problem.tests[segment].0];
        PlannedTest {
            rate: Default::default(),
            virtual_cores: Default::default(),
            start: Cycles(slot.start),
            end: Cycles(slot.end),
            chains: chains(segment, slot.width),
            latency: if wires.is_empty() { Latency::default() } else { latency },
            wires,
        }
    });
    plan(problem, tests.collect(), buses)
}

/// Adds the totals.
pub(super) fn plan(
    problem: &Problem,
    planned: IndexVec<SegmentId, PlannedTest>,
    buses: Vec<Bus>,
) -> Plan {
    let test_cycles = planned.iter().map(|test| test.end).max().unwrap_or_default();
    let mut tests = index_vec![IndexVec::new(); problem.soc.instances.len()];
    for (test, &(instance, _)) in planned.into_iter().zip(&problem.tests) {
        tests[instance].push(test);
    }
    let total_cycles = test_cycles + Protocol::of(problem.soc).overhead();
    Plan { test_cycles, total_cycles, lower_bound: problem.lower_bound, tests, buses }
}

/// The latency of each instance's scan tests.
pub(super) fn latencies(soc: &Soc, buses: &[Bus]) -> IndexVec<InstanceId, Latency> {
    let stages = Cycles(soc.tam.pipeline.into());
    let mut latencies = index_vec![Latency { input: stages, output: stages }; soc.instances.len()];
    for rail in buses.iter().filter(|_| soc.tam.architecture == Architecture::Rail) {
        for (before, &instance) in rail.instances.iter().enumerate() {
            latencies[instance].input += Cycles(before as u64);
            latencies[instance].output += Cycles((rail.instances.len() - 1 - before) as u64);
        }
    }
    latencies
}

type Wires = IndexVec<SegmentId, Vec<u32>>;

fn bus_wires(problem: &Problem, schedule: &Schedule) -> (Vec<Bus>, Wires) {
    let mut wires = index_vec![Vec::new(); schedule.slots.len()];
    let (mut buses, mut first) = (Vec::new(), 0);
    for groups in &schedule.buses {
        let mut next = first;
        for &segment in groups.iter().flat_map(|&group| &problem.model.groups[group]) {
            let end = first + schedule.slots[segment].width;
            wires[segment] = (first..end).collect();
            next = next.max(end);
        }
        let instances = groups.iter().map(|&group| problem.instances[group]).collect();
        buses.push(Bus { rate: Default::default(), wires: (first..next).collect(), instances });
        first = next;
    }
    (buses, wires)
}

/// Tests pick from the free wires in the order of their starts, so there are always enough.
fn forked_wires(problem: &Problem, schedule: &Schedule) -> Wires {
    let slots = &schedule.slots;
    let mut wires = index_vec![Vec::new(); slots.len()];
    let mut busy_until = vec![0; problem.soc.tam.width as usize];
    let mut last_used = index_vec![Vec::new(); problem.soc.instances.len()];
    // Among tests that start together the longest go lowest, so that wires come free in blocks.
    let by_start = slots.indices().sorted_by_key(|&id| (slots[id].start, !slots[id].end));
    for segment in by_start.filter(|&segment| slots[segment].width > 0) {
        let slot = slots[segment];
        let free = busy_until.iter().positions(|&end| end <= slot.start).map(|wire| wire as u32);
        let last_used = &mut last_used[problem.tests[segment].0];
        *last_used = pick_wires(&free.collect_vec(), slot.width as usize, last_used);
        last_used.iter().for_each(|&wire| busy_until[wire as usize] = slot.end);
        wires[segment].clone_from(last_used);
    }
    wires
}

/// `count` of the ascending `free` wires: the instance's `usual` ones, which need no further
/// multiplexer, or else the lowest of those that lie closest together.
pub(super) fn pick_wires(free: &[u32], count: usize, usual: &[u32]) -> Vec<u32> {
    let all_free = |wires: &&[u32]| wires.iter().all(|wire| free.binary_search(wire).is_ok());
    let closest = || free.windows(count).min_by_key(|wires| wires[count - 1] - wires[0]);
    usual.get(..count).filter(all_free).or_else(closest).expect("enough wires are free").to_vec()
}
