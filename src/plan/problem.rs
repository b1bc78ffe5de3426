//! States an SoC in the scheduling model: a segment for each test of each instance, with a mode for
//! each width that is worth having.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use rayon::prelude::*;

use super::schedule::{self, Demand, Discipline, GroupId, Mode, Model};
use super::schedule::{Resource, Segment, SegmentId};
use super::wrapper::{Balance, Shifted};
use super::{ScanLengths, cliques};
use crate::soc::{Architecture, Core, CoreId, InstanceId, Soc, Test, TestId, TestKind};
use crate::units::Cycles;

#[derive(Clone)]
pub(super) struct Problem<'a> {
    pub soc: &'a Soc,
    pub model: Model,
    /// The test that each segment is, in the order of the SoC.
    pub tests: IndexVec<SegmentId, (InstanceId, TestId)>,
    /// The instance that each group is: those with a scan test.
    pub instances: IndexVec<GroupId, InstanceId>,
    pub lower_bound: Cycles,
}

impl<'a> Problem<'a> {
    pub fn new(soc: &'a Soc) -> Self {
        let choices: Vec<_> = soc.cores.raw.par_iter().map(|core| choices(soc, core)).collect();
        let choices = IndexVec::<CoreId, _>::from_vec(choices);
        let model = Model {
            wires: soc.tam.width,
            discipline: match soc.tam.architecture {
                Architecture::Flexible => Discipline::Free,
                Architecture::Bus => Discipline::Buses { neighbour_delay: 0 },
                Architecture::Rail => Discipline::Buses { neighbour_delay: 1 },
            },
            resources: IndexVec::new(),
            segments: IndexVec::new(),
            groups: IndexVec::new(),
            families: Vec::new(),
        };
        let (tests, instances) = (IndexVec::new(), IndexVec::new());
        let mut problem = Self { soc, model, tests, instances, lower_bound: Cycles(0) };
        problem.add_segments(|core, test| choices[core][test].ideal.clone());
        problem.add_exclusions();
        problem.add_power();
        // The bound has to hold for any chains, even better ones than ours in an edited lock file.
        problem.lower_bound = Cycles(schedule::lower_bound(&problem.model));
        for (segment, &(instance, test)) in problem.model.segments.iter_mut().zip(&problem.tests) {
            segment.modes.clone_from(&choices[soc.instances[instance].core][test].real);
        }
        problem
    }

    pub fn test(&self, segment: SegmentId) -> &'a Test {
        let (instance, test) = self.tests[segment];
        &self.soc.core_of(instance).tests[test]
    }

    fn add_segments(&mut self, modes: impl Fn(CoreId, TestId) -> Arc<[Mode]>) {
        let mut families = index_vec![Vec::new(); self.soc.cores.len()];
        for (id, instance) in self.soc.instances.iter_enumerated() {
            let mut group = Vec::new();
            for (test, details) in self.soc.cores[instance.core].tests.iter_enumerated() {
                let modes = modes(instance.core, test);
                self.model.segments.push(Segment { modes, demands: Vec::new() });
                let segment = self.tests.push((id, test));
                if matches!(details.kind, TestKind::Scan { .. }) {
                    group.push(segment);
                }
            }
            if !group.is_empty() {
                families[instance.core].extend(&group);
                self.model.groups.push(group);
                self.instances.push(id);
            }
        }
        self.model.families = families.into_iter().filter(|family| family.len() > 1).collect();
    }

    /// An exclusive resource for each set of conflicting instances, and for each other instance.
    fn add_exclusions(&mut self) {
        let mut segments = index_vec![Vec::new(); self.soc.instances.len()];
        self.tests.iter_enumerated().for_each(|(id, &(instance, _))| segments[instance].push(id));
        let mut sets = cliques::cover(self.soc.instances.len(), &self.soc.conflicts);
        let mut alone = index_vec![true; self.soc.instances.len()];
        sets.iter().flatten().for_each(|&instance: &InstanceId| alone[instance] = false);
        sets.extend(alone.indices().filter(|&id| alone[id]).map(|id: InstanceId| vec![id]));
        for set in sets {
            let users = set.iter().flat_map(|&instance| &segments[instance]);
            self.add_resource(Resource::Exclusive, 1, users.map(|&user| (user, 1)).collect());
        }
    }

    fn add_power(&mut self) {
        let Some(limit) = self.soc.power_limit else { return };
        let capacity = limit.millionths();
        let draws = self.tests.indices().map(|id| (id, self.test(id).power.millionths()));
        let users = draws.filter(|&(_, amount)| amount > 0).collect();
        self.add_resource(Resource::Cumulative { capacity }, capacity, users);
    }

    /// Leaves out a resource that is enough for all its users at once.
    fn add_resource(&mut self, resource: Resource, capacity: u64, users: Vec<(SegmentId, u64)>) {
        if users.iter().map(|&(_, amount)| u128::from(amount)).sum::<u128>() > capacity.into() {
            let resource = self.model.resources.push(resource);
            for (segment, amount) in users {
                self.model.segments[segment].demands.push(Demand { resource, amount });
            }
        }
    }
}

/// The modes of a test.
struct Choices {
    /// With the chains that we build.
    real: Arc<[Mode]>,
    /// With the shortest chains that are not ruled out.
    ideal: Arc<[Mode]>,
}

fn choices(soc: &Soc, core: &Core) -> IndexVec<TestId, Choices> {
    let mut tables: [Option<Vec<Balance>>; 2] = [None, None];
    let latency = 2 * u64::from(soc.tam.pipeline);
    let of_test = |test: &Test| match test.kind {
        TestKind::MultiFrequency { .. } | TestKind::Mega { .. } => unreachable!(),
        TestKind::Scan { patterns, uses_chains } => {
            let table = tables[usize::from(uses_chains)].get_or_insert_with(|| {
                let shifted = Shifted::of(core, uses_chains);
                let pinned = core.width.map(|width| vec![shifted.balance(width)]);
                pinned.unwrap_or_else(|| shifted.balances(soc.tam.width))
            });
            let modes = |lengths: fn(&Balance) -> ScanLengths| {
                pareto(table.iter().map(|balance| Mode {
                    width: balance.width,
                    duration: lengths(balance).cycles(patterns).0 + latency,
                }))
            };
            Choices { real: modes(|it| it.lengths), ideal: modes(|it| it.lower_bound) }
        }
        TestKind::Random { patterns } => {
            let balance = Shifted::of(core, true).balance(bist_chains(core));
            let modes =
                |it: ScanLengths| [Mode { width: 0, duration: it.cycles(patterns).0 }].into();
            Choices { real: modes(balance.lengths), ideal: modes(balance.lower_bound) }
        }
        TestKind::SelfTest { cycles, .. } => {
            let modes = [Mode { width: 0, duration: cycles.0 }];
            Choices { real: modes.into(), ideal: modes.into() }
        }
    };
    core.tests.iter().map(of_test).collect()
}

pub(super) fn bist_chains(core: &Core) -> u32 {
    core.bist.as_ref().expect("a core with a random test has a BIST").chains
}

/// The modes that are shorter than every narrower one.
fn pareto(modes: impl Iterator<Item = Mode>) -> Arc<[Mode]> {
    modes.coalesce(|a, b| if b.duration < a.duration { Err((a, b)) } else { Ok(a) }).collect()
}
