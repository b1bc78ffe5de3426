//! Mends a lock file that no longer fits its spec, keeping every decision that is still valid.
//!
//! `matching` finds each test's entry in the lock, `pieces` and `buses` keep those, and `placement` runs
//! the tests on their old wires in their old order. Only when the lock has no buses to offer a TAM
//! that needs them does the search run, and then with the old widths.

mod buses;
mod matching;
mod pieces;
mod placement;

use index_vec::IndexVec;
use itertools::Itertools;

use self::matching::Matching;
use super::assemble::{self, Layouts};
use super::check::{check, check_codec, check_shifts};
use super::problem::Problem;
use super::schedule::{self, Gauge, SegmentId};
use super::{Bus, Converter, Document, Plan, PlannedTest, packet};
use crate::soc::Architecture;

/// `None` if the lock has nothing to do with this SoC, or if what it has decided leaves no plan.
pub(super) fn repair(problem: &Problem, lock: &Document) -> Option<Plan> {
    let matching = Matching::new(problem, lock);
    matching.tests.iter().flatten().next()?;
    if let Some(streams) = &problem.streams {
        let entry =
            |id: SegmentId| Some((matching.tests[id]?, matching.unchanged[problem.tests[id].0]));
        let was_alike =
            (lock.architecture, lock.tam_width) == (Architecture::Packet, problem.soc.tam.width);
        let plan = was_alike.then(|| packet::repair(problem, streams, entry));
        return plan.filter(|plan| check(problem.soc, plan).is_ok());
    }
    // New constraints may leave no room for the old pieces.
    let split = pieces::keep(problem, lock, &matching);
    let split = split.and_then(|(problem, matching)| mend(&problem, lock, &matching));
    split.filter(|plan| check(problem.soc, plan).is_ok()).or_else(|| mend(problem, lock, &matching))
}

fn mend(problem: &Problem, lock: &Document, matching: &Matching) -> Option<Plan> {
    let buses = match problem.soc.tam.architecture.has_buses() {
        false => Some(Vec::new()),
        true => buses::keep(problem, lock, matching),
    };
    let mut problem = problem.clone();
    problem.model.segments.iter_mut().for_each(|segment| segment.splits = false);
    let gauges = gauges(&problem, buses.as_deref().unwrap_or_default());
    let mut widths = kept_widths(&problem, matching, &gauges);
    afford(&problem, matching, &gauges, &mut widths)?;
    let mut kept = Kept::new(&problem, matching, &widths);
    for (segment, width) in widths.into_iter_enumerated() {
        if let Some(width) = width {
            let modes = problem.modes_of(segment, &kept.get(&problem, segment, width)).into_iter();
            let modes =
                modes.filter(|mode| gauges[segment].is_none_or(|bus| bus.rate == mode.rate));
            problem.model.segments[segment].modes = modes.collect();
        }
    }
    let layouts = |segment, width| kept.get(&problem, segment, width);
    Some(match buses {
        Some(buses) => placement::place(&problem, matching, buses, layouts),
        None => assemble::from_schedule(&problem, &schedule::search(&problem.model).ok()?, layouts),
    })
}

type Gauges = IndexVec<SegmentId, Option<Gauge>>;
type Widths = IndexVec<SegmentId, Option<u32>>;

/// The bus of each test that runs on one.
fn gauges(problem: &Problem, buses: &[Bus]) -> Gauges {
    let bus_of = buses::bus_of(problem, buses);
    let gauge = |id: SegmentId| {
        let bus = bus_of[problem.tests[id].0].filter(|_| problem.test(id).kind.uses_tam());
        bus.map(|bus| buses::gauge(&buses[bus]))
    };
    problem.tests.indices().map(gauge).collect()
}

/// The most wires that a test can have, at its slowest rate unless it is on a bus.
fn room(problem: &Problem, gauges: &Gauges, id: SegmentId) -> Gauge {
    let rate = problem.model.segments[id].modes[0].rate;
    gauges[id].unwrap_or(Gauge { rate, width: problem.model.room(&[], rate) })
}

/// The number of wires of each test for which that is settled.
fn kept_widths(problem: &Problem, matching: &Matching, gauges: &Gauges) -> Widths {
    let width = |id: SegmentId| match gauges[id] {
        _ if !problem.test(id).kind.uses_tam() => Some(0),
        Some(bus) => matching.width_on_bus(problem, id, bus),
        None => matching.width(problem, id, room(problem, gauges, id).width),
    };
    problem.tests.indices().map(width).collect()
}

/// Under a budget, settles the width of every mega-core. While that is exceeded, first the new ones and
/// then those that save most get their cheapest converter. `None` if that is not enough.
fn afford(
    problem: &Problem,
    matching: &Matching,
    gauges: &Gauges,
    widths: &mut Widths,
) -> Option<()> {
    let Some(budget) = problem.model.budget else { return Some(()) };
    let (mut total, mut savings) = (0, Vec::new());
    for (id, segment) in problem.model.segments.iter_enumerated() {
        let core = problem.soc.core_of(problem.tests[id].0);
        if core.mega.is_some() {
            let fitting = &segment.modes[segment.within(room(problem, gauges, id))];
            let width = *widths[id].get_or_insert(fitting.last()?.width);
            let cost = Converter::of(core, width)?.flip_flops();
            let cheapest = fitting.iter().min_by_key(|mode| mode.cost)?;
            let saving = cost.saturating_sub(cheapest.cost);
            savings.push((matching.tests[id].is_none(), saving, id, cheapest.width));
            total += cost;
        }
    }
    for (_, saving, id, width) in savings.into_iter().sorted().rev() {
        if total > budget && saving > 0 {
            (total, widths[id]) = (total - saving, Some(width));
        }
    }
    (total <= budget).then_some(())
}

/// The layouts of unchanged cores. A new test of the same width shares them, and so the wrapper.
struct Kept {
    own: IndexVec<SegmentId, Option<PlannedTest>>,
    layouts: Layouts,
}

impl Kept {
    fn new(problem: &Problem, matching: &Matching, widths: &Widths) -> Self {
        let mut layouts = Layouts::default();
        let own = problem.tests.iter_enumerated().map(|(segment, &(instance, _))| {
            let (core, test) = (problem.soc.core_of(instance), problem.test(segment));
            let (entry, width) = (matching.tests[segment]?, widths[segment]?);
            let layout = PlannedTest { packets: None, ..entry.layout(width) };
            let fits = matching.unchanged[instance]
                && check_codec(problem.soc, problem.tests[segment], &layout).is_ok()
                && (layout.codec.is_plain() || problem.parts[segment].is_none())
                && check_shifts(problem.soc, core, test, &layout).is_ok()
                && !problem.modes_of(segment, &layout).is_empty();
            fits.then_some(layout).inspect(|layout| layouts.adopt(problem, segment, layout))
        });
        Self { own: own.collect(), layouts }
    }

    fn get(&mut self, problem: &Problem, segment: SegmentId, width: u32) -> PlannedTest {
        self.own[segment].clone().unwrap_or_else(|| self.layouts.get(problem, segment, width))
    }
}
