//! Finds what a lock file says about each instance and test: by name, or else by likeness, so that
//! a new name alone moves nothing.

use std::collections::{HashMap, HashSet, VecDeque};

use index_vec::IndexVec;
use itertools::Itertools;

use crate::plan::document::{Document, InstanceEntry, TestEntry};
use crate::plan::problem::Problem;
use crate::plan::schedule::{Gauge, SegmentId};
use crate::plan::ways::most_wires;
use crate::soc::{InstanceId, Test};

#[derive(Clone)]
pub(super) struct Matching<'a> {
    /// The instance that each name in the lock now stands for.
    pub instances: HashMap<&'a str, InstanceId>,
    /// Whether an instance's cells and scan chains are, for all that the lock tells, as they were.
    pub unchanged: IndexVec<InstanceId, bool>,
    pub tests: IndexVec<SegmentId, Option<&'a TestEntry>>,
}

impl<'a> Matching<'a> {
    pub fn new(problem: &Problem<'a>, lock: &'a Document) -> Self {
        let soc = problem.soc;
        let records: HashMap<_, _> = lock.instances.iter().map(|it| (&*it.name, it)).collect();
        let firsts =
            lock.tests.iter().filter(|entry| entry.piece.is_none_or(|piece| piece.first == 0));
        let mut entries = firsts.into_group_map_by(|entry| &*entry.core);
        let names: HashSet<_> = soc.instances.iter().map(|it| &*it.name).collect();
        let mut gone: HashMap<_, VecDeque<_>> = HashMap::new();
        for record in lock.instances.iter().filter(|record| !names.contains(&*record.name)) {
            gone.entry(record.shape()).or_default().push_back(&*record.name);
        }
        let now = soc.instances.iter().map(|it| InstanceEntry::of(soc, it)).collect_vec();

        let (unchanged, tests) = (IndexVec::new(), IndexVec::new());
        let mut matching = Self { instances: HashMap::new(), unchanged, tests };
        for ((id, instance), now) in soc.instances.iter_enumerated().zip(&now) {
            let own = &*instance.name;
            let known = records.contains_key(own) || entries.contains_key(own);
            let renamed = || gone.get_mut(&now.shape())?.pop_front();
            let name = (!known).then(renamed).flatten().unwrap_or(own);
            matching.instances.insert(name, id);
            matching.unchanged.push(records.get(name).is_none_or(|was| was.shape() == now.shape()));
            let entries = entries.remove(name).unwrap_or_default();
            matching.tests.extend(match_tests(&soc.core_of(id).tests.raw, entries));
        }
        matching
    }

    /// The old width of a test over the TAM, if it is still allowed and no more than `room`.
    pub fn width(&self, problem: &Problem, segment: SegmentId, room: u32) -> Option<u32> {
        let width = u32::try_from(self.tests[segment]?.wires.len()).ok()?;
        let least = problem.model.segments[segment].modes[0].width;
        let most = most_wires(problem.soc.core_of(problem.tests[segment].0)).min(room);
        (least..=most).contains(&width).then_some(width)
    }

    /// The old width if it fits `bus`, or else the fastest that does.
    pub fn width_on_bus(&self, problem: &Problem, id: SegmentId, bus: Gauge) -> Option<u32> {
        let segment = &problem.model.segments[id];
        let fastest = segment.modes[segment.fastest_within(bus)?].width;
        Some(self.width(problem, id, bus.width).unwrap_or(fastest))
    }
}

fn match_tests<'a>(tests: &[Test], entries: Vec<&'a TestEntry>) -> Vec<Option<&'a TestEntry>> {
    let mut entries = VecDeque::from(entries);
    let mut take = |wanted: &dyn Fn(&TestEntry) -> bool| {
        entries.iter().position(|entry| wanted(entry)).and_then(|place| entries.remove(place))
    };
    let by_name = tests.iter().map(|test| take(&|entry| entry.test == test.name)).collect_vec();
    let alike = |test: &Test, entry: &TestEntry| {
        entry.patterns == test.kind.patterns().unwrap_or(0)
            && (entry.wires.is_empty() && entry.packets.is_none()) != test.kind.uses_tam()
    };
    let or_renamed = |(test, entry): (_, Option<_>)| entry.or_else(|| take(&|it| alike(test, it)));
    tests.iter().zip(by_name).map(or_renamed).collect()
}
