//! Mends a lock file that no longer fits its spec, keeping every decision that is still valid.
//!
//! `matching` finds each test's entry in the lock, `buses` keeps the buses, and `placement` runs
//! the tests on their old wires in their old order. Only when the lock has no buses to offer a TAM
//! that needs them does the search run, and then with the old widths.

mod buses;
mod matching;
mod placement;

use index_vec::IndexVec;

use self::matching::Matching;
use super::assemble::{self, Layouts};
use super::check::check_chains;
use super::problem::Problem;
use super::schedule::{self, Mode, SegmentId};
use super::{Bus, Document, Plan, ScanLengths, WrapperChain};
use crate::soc::{Architecture, InstanceId, TestKind};

/// `None` if the lock has nothing to do with this SoC.
pub(super) fn repair(problem: &Problem, lock: &Document) -> Option<Plan> {
    let matching = Matching::new(problem, lock);
    matching.tests.iter().flatten().next()?;
    let buses = match problem.soc.tam.architecture {
        Architecture::Flexible => Some(Vec::new()),
        Architecture::Bus | Architecture::Rail => buses::keep(problem, lock, &matching),
    };
    let mut problem = problem.clone();
    let widths = kept_widths(&problem, &matching, buses.as_deref().unwrap_or_default());
    let mut chains = Chains::keep(&problem, &matching, &widths);
    for (segment, width) in widths.into_iter_enumerated() {
        if let Some(width) = width {
            let mode = mode(&problem, segment, width, &chains.get(&problem, segment, width));
            problem.model.segments[segment].modes = [mode].into();
        }
    }
    let chains = |segment, width| chains.get(&problem, segment, width);
    Some(match buses {
        Some(buses) => placement::place(&problem, &matching, buses, chains),
        None => assemble::from_schedule(&problem, &schedule::search(&problem.model), chains),
    })
}

type Widths = IndexVec<SegmentId, Option<u32>>;

/// The number of wires of each test for which that is settled.
fn kept_widths(problem: &Problem, matching: &Matching, buses: &[Bus]) -> Widths {
    let bus_of = buses::bus_of(problem, buses);
    let width = |(segment, &(instance, _)): (_, &(InstanceId, _))| {
        if !matches!(problem.test(segment).kind, TestKind::Scan { .. }) {
            return Some(0);
        }
        match bus_of[instance] {
            Some(bus) => matching.width_on_bus(problem, segment, buses[bus].wires.len() as u32),
            None => matching.width(problem, segment, problem.soc.tam.width),
        }
    };
    problem.tests.iter_enumerated().map(width).collect()
}

fn mode(problem: &Problem, segment: SegmentId, width: u32, chains: &[WrapperChain]) -> Mode {
    let lengths = ScanLengths::of(problem.soc.core_of(problem.tests[segment].0), chains);
    let stages = 2 * u64::from(problem.soc.tam.pipeline);
    let duration = match problem.test(segment).kind {
        TestKind::MultiFrequency { .. } | TestKind::Mega { .. } => unreachable!(),
        TestKind::Scan { patterns, .. } => lengths.cycles(patterns).0 + stages,
        TestKind::Random { patterns } => lengths.cycles(patterns).0,
        TestKind::SelfTest { cycles, .. } => cycles.0,
    };
    Mode { width, duration }
}

/// The chains of unchanged cores. A new test of the same width shares them, and so the wrapper.
struct Chains {
    kept: IndexVec<SegmentId, Option<Vec<WrapperChain>>>,
    layouts: Layouts,
}

impl Chains {
    fn keep(problem: &Problem, matching: &Matching, widths: &Widths) -> Self {
        let mut layouts = Layouts::default();
        let kept = problem.tests.iter_enumerated().map(|(segment, &(instance, _))| {
            let (core, test) = (problem.soc.core_of(instance), problem.test(segment));
            let chains = matching.tests[segment]?.wrapper_chains();
            let width = widths[segment]? as usize;
            let fits = matching.unchanged[instance]
                && (width == 0 || width == chains.len())
                && !matches!(test.kind, TestKind::SelfTest { .. })
                && check_chains(core, test, &chains).is_ok();
            fits.then_some(chains).inspect(|chains| layouts.adopt(problem, segment, chains))
        });
        Self { kept: kept.collect(), layouts }
    }

    fn get(&mut self, problem: &Problem, segment: SegmentId, width: u32) -> Vec<WrapperChain> {
        self.kept[segment].clone().unwrap_or_else(|| self.layouts.get(problem, segment, width))
    }
}
