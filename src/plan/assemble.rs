//! Turns a schedule into a plan: gives each test its chains, its wires and its latency.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};
use itertools::{Itertools, izip};

use super::domains::{Designer, allowance};
use super::problem::{Problem, stages};
use super::schedule::{Schedule, SegmentId};
use super::ways::bist_chains;
use super::wrapper::Shifted;
use super::{Bus, Codec, Latency, Plan, PlannedTest, Protocol, VirtualCore, WrapperChain};
use super::{control, lockstep, transparent};
use crate::soc::{Architecture, Control, CoreId, DomainId, InstanceId, Soc, TestId, TestKind};
use crate::units::{Cycles, Rate};

/// A test that has its chains and its number of wires, but no place yet.
pub(super) fn layout(
    wires: u32,
    chains: Vec<WrapperChain>,
    virtual_cores: IndexVec<DomainId, VirtualCore>,
) -> PlannedTest {
    let (start, end, latency) = Default::default();
    let wires = (0..wires).collect();
    PlannedTest {
        start,
        end,
        wires,
        chains,
        latency,
        rate: Rate::TESTER,
        virtual_cores,
        packets: None,
        codec: Codec::default(),
        routes: Vec::new(),
        part: None,
        later: Vec::new(),
    }
}

/// One layout for each core, width and purpose, so that instances share a wrapper.
#[derive(Default)]
pub(super) struct Layouts(HashMap<(CoreId, u32, Purpose), PlannedTest>);

/// What else the chains of a test depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    Nothing,
    Scan {
        uses_chains: bool,
        is_two_pattern: bool,
    },
    /// Its patterns decide.
    Compressed(TestId),
    Domains {
        allowance: Option<u128>,
    },
}

impl Layouts {
    /// The [`layout`] of a test that takes `wires`.
    pub fn get(&mut self, problem: &Problem, segment: SegmentId, wires: u32) -> PlannedTest {
        let key @ (core, width, purpose) = Self::key(problem, segment, wires);
        let (id, core, test) = (core, &problem.soc.cores[core], problem.test(segment));
        let scan =
            |chains| layout(width, Shifted::of_test(core, test).chains(chains), IndexVec::new());
        let design = || match purpose {
            Purpose::Nothing => layout(0, Vec::new(), IndexVec::new()),
            Purpose::Scan { .. } => scan(width),
            Purpose::Compressed(number) => {
                let decoded = problem.decoded.get(&(id, number, width));
                let selective = decoded.is_some();
                let with = |repeat| PlannedTest {
                    codec: Codec { selective, repeat },
                    ..scan(*decoded.unwrap_or(&width))
                };
                let repeated = Codec::allowed(problem.soc, id, number).repeat.then(|| with(true));
                let pays = |it: &PlannedTest| {
                    it.stimuli(core, test)
                        .is_some_and(|it| it.stored_bits(true) < it.stored_bits(false))
                };
                repeated.filter(pays).unwrap_or_else(|| with(false))
            }
            Purpose::Domains { allowance } => {
                let mut designer = Designer::new(core, allowance);
                let design = designer.design(width).expect("a test has no fewer wires than a mode");
                layout(0, designer.chains(&design), design.iter().map(|it| it.0).collect())
            }
        };
        let known = self.0.entry(key).or_insert_with(design).clone();
        PlannedTest { codec: known.codec, ..layout(wires, known.chains, known.virtual_cores) }
    }

    /// Has tests like this one use `layout`, unless they have one already.
    pub fn adopt(&mut self, problem: &Problem, segment: SegmentId, layout: &PlannedTest) {
        let key = Self::key(problem, segment, layout.wires.len() as u32);
        self.0.entry(key).or_insert_with(|| layout.clone());
    }

    fn key(problem: &Problem, segment: SegmentId, wires: u32) -> (CoreId, u32, Purpose) {
        let (soc, test) = (problem.soc, problem.test(segment));
        let core = soc.instances[problem.tests[segment].0].core;
        let (number, is_two_pattern) = (problem.tests[segment].1, test.is_two_pattern);
        match test.kind {
            _ if !Codec::allowed(soc, core, number).is_plain() => {
                (core, wires, Purpose::Compressed(number))
            }
            TestKind::Scan { uses_chains, .. } => {
                (core, wires, Purpose::Scan { uses_chains, is_two_pattern })
            }
            TestKind::Random { .. } => (
                core,
                bist_chains(&soc.cores[core]),
                Purpose::Scan { uses_chains: true, is_two_pattern },
            ),
            TestKind::MultiFrequency { .. } => {
                (core, wires, Purpose::Domains { allowance: allowance(soc, test) })
            }
            TestKind::Mega { .. } | TestKind::SelfTest { .. } => (core, 0, Purpose::Nothing),
        }
    }
}

/// The plan in which each test has the layout that `layouts` gives for its number of wires.
pub(super) fn from_schedule(
    problem: &Problem,
    schedule: &Schedule,
    mut layouts: impl FnMut(SegmentId, u32) -> PlannedTest,
) -> Plan {
    let (buses, wires) = match problem.soc.tam.architecture.has_buses() {
        false => (Vec::new(), forked_wires(problem, schedule)),
        true => bus_wires(problem, schedule),
    };
    let latencies = latencies(problem.soc, &buses);
    let tests = schedule.slots.iter_enumerated().zip(wires).map(|((segment, slot), wires)| {
        let latency = latencies[problem.tests[segment].0];
        PlannedTest {
            rate: slot.rate,
            start: Cycles(slot.start),
            end: Cycles(slot.end),
            latency: if wires.is_empty() { Latency::default() } else { latency },
            wires,
            ..layouts(segment, slot.width)
        }
    });
    started(problem, tests.collect(), buses)
}

/// The [`plan`] in which the tests have new times, with the delays that their routes and their control add.
pub(super) fn started(
    problem: &Problem,
    mut planned: IndexVec<SegmentId, PlannedTest>,
    buses: Vec<Bus>,
) -> Plan {
    lockstep::unfold(problem.soc, &problem.tests, &mut planned);
    problem.soc.transparent.iter().for_each(|it| transparent::route(problem, it, &mut planned));
    if problem.soc.rules.control == Control::Bus {
        control::stagger(&mut planned.raw);
    }
    plan(problem, planned, buses)
}

/// Gathers the pieces of each test, and adds the totals but for the expected time.
pub(super) fn plan(
    problem: &Problem,
    planned: IndexVec<SegmentId, PlannedTest>,
    buses: Vec<Bus>,
) -> Plan {
    let test_cycles = planned.iter().map(|test| test.end).max().unwrap_or_default();
    let mut tests = index_vec![IndexVec::<TestId, PlannedTest>::new(); problem.soc.instances.len()];
    for (test, &(instance, id), &part) in izip!(planned, &problem.tests, &problem.parts) {
        let test = PlannedTest { part, ..test };
        match tests[instance].get_mut(id) {
            Some(first) => first.later.push(test),
            None => _ = tests[instance].push(test),
        }
    }
    let total_cycles = test_cycles + Protocol::of(problem.soc).overhead();
    Plan {
        test_cycles,
        total_cycles,
        lower_bound: problem.proved_bound(test_cycles),
        expected_cycles: None,
        tests,
        buses,
    }
}

/// The latency of each instance's tests over the TAM.
pub(super) fn latencies(soc: &Soc, buses: &[Bus]) -> IndexVec<InstanceId, Latency> {
    let flexible = Cycles(stages(soc, Rate::TESTER));
    let mut latencies =
        index_vec![Latency { input: flexible, output: flexible }; soc.instances.len()];
    for bus in buses {
        let past = |instances: usize| {
            let bypasses = if soc.tam.architecture == Architecture::Rail { instances } else { 0 };
            Cycles(stages(soc, bus.rate)) + bus.rate.cycles(bypasses as u64)
        };
        for (before, &instance) in bus.instances.iter().enumerate() {
            let after = bus.instances.len() - 1 - before;
            latencies[instance] = Latency { input: past(before), output: past(after) };
        }
    }
    latencies
}

type Wires = IndexVec<SegmentId, Vec<u32>>;

fn bus_wires(problem: &Problem, schedule: &Schedule) -> (Vec<Bus>, Wires) {
    let mut wires = index_vec![Vec::new(); schedule.slots.len()];
    let (mut buses, mut first) = (Vec::new(), 0);
    for groups in &schedule.buses {
        let (mut next, mut rate) = (first, Rate::TESTER);
        for &segment in groups.iter().flat_map(|&group| &problem.model.groups[group]) {
            let end = first + schedule.slots[segment].width;
            wires[segment] = (first..end).collect();
            (next, rate) = (next.max(end), schedule.slots[segment].rate);
        }
        let instances = groups.iter().map(|&group| problem.instances[group]).collect();
        buses.push(Bus { rate, wires: (first..next).collect(), instances });
        first = next;
    }
    (buses, wires)
}

/// Tests pick from the free wires in the order of their starts, so there are always enough.
fn forked_wires(problem: &Problem, schedule: &Schedule) -> Wires {
    let slots = &schedule.slots;
    let mut wires = index_vec![Vec::new(); slots.len()];
    let mut busy_until = vec![0; problem.model.wires as usize];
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
