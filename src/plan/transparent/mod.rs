//! A transparent TAM: the tests are scheduled as on a flexible one, and then routed over the functional
//! connections. Where the routes add too many wires, the model is tightened until they fit.

mod check;
mod least_area;
mod network;
mod router;
mod routes;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

use index_vec::IndexVec;
use itertools::Itertools;

pub(super) use self::check::check_routes;
use self::network::Junction;
pub(crate) use self::network::{Leg, Network};
use self::router::{Flow, Router, Trip};
pub(crate) use self::routes::{Access, AccessEntry, Route, RouteEntry};
use super::problem::Problem;
use super::schedule::{Demand, Mode, Model, Resource, SegmentId};
use super::{Plan, PlannedTest};
use crate::diagnostic::{Diagnostic, Result};
use crate::soc::{Goal, Soc, Transparent};
use crate::units::Cycles;

/// The search for a looser budget stops within this fraction of it.
const RESOLUTION: u64 = 16;

/// What the options rule out whatever the routes.
pub(super) fn restrict(options: &Transparent, model: &mut Model) {
    model.segments.iter_mut().for_each(|segment| segment.splits = false);
    // Each wire of a test takes an added one from the pins, and another to them.
    let most =
        options.added_wires.map_or(u32::MAX, |budget| (budget / 2).min(u32::MAX.into()) as u32);
    *model = narrowed(model, model.wires.min(most).max(fewest_wires(model)));
    if options.goal == Goal::Area {
        model.segments.iter_mut().for_each(|it| it.modes = it.modes[it.modes.len() - 1..].into());
        *model = one_at_a_time(model, |_| true);
    }
}

/// `search` gives the routed plan for a model.
pub(super) fn within_budget(
    problem: &Problem,
    search: fn(&Problem) -> Result<Plan>,
) -> Result<Plan> {
    let (soc, model) = (problem.soc, &problem.model);
    let Some((options, budget)) =
        soc.transparent.as_ref().and_then(|it| Some((it, it.added_wires?)))
    else {
        return search(problem);
    };

    let (mut plans, mut least) = (Vec::new(), u64::MAX);
    let mut fits = |model: Model| {
        let Ok(plan) = search(&problem.with_model(model)) else { return false };
        let wires = added_wires(soc, &plan);
        least = least.min(wires);
        plans.extend((wires <= budget).then_some(plan));
        wires <= budget
    };
    if !fits(model.clone()) {
        // As if each test had wires of its own, and then with more of them for as long as they can be shared.
        let own = |which: fn(&[Mode]) -> &Mode| {
            model.segments.iter().map(|it| 2 * u64::from(which(&it.modes).width)).sum::<u64>()
        };
        let (fewest, most) = (own(|modes| &modes[0]), own(|modes| &modes[modes.len() - 1]));
        let is_shared =
            Network::of(soc, options).has_links() || model.groups.iter().any(|it| it.len() > 1);
        if fits(unshared(model, budget.max(fewest))) && is_shared {
            widest(budget.max(fewest) + 1, most, &mut |wires| fits(unshared(model, wires)));
        }
        let serial = one_at_a_time(model, |modes| modes[0].width > 0);
        for model in [model, &serial].into_iter().filter(|_| is_shared) {
            widest(fewest_wires(model).into(), model.wires.into(), &mut |wires| {
                fits(narrowed(model, wires as u32))
            });
        }
    }
    let merit =
        |plan: &Plan| (super::expected::of(soc, plan), plan.test_cycles, added_wires(soc, plan));
    plans.into_iter().min_by_key(merit).ok_or_else(|| {
        let message = format!("the routes need {least} added wires, but `added_wires` is {budget}");
        let help =
            format!("raise it to {least}, or add `connections` or `links` between the cores");
        Diagnostic::error("over_budget", message).help(help).into()
    })
}

/// Tries numbers from `low` to `high`, towards the greatest that `fits`.
fn widest(mut low: u64, mut high: u64, fits: &mut dyn FnMut(u64) -> bool) {
    let mut is_found = false;
    while low <= high && !(is_found && high - low < low / RESOLUTION) {
        let middle = (low * high).isqrt().clamp(low, high);
        if fits(middle) {
            (low, is_found) = (middle + 1, true);
        } else {
            high = middle - 1;
        }
    }
}

fn added_wires(soc: &Soc, plan: &Plan) -> u64 {
    Access::of(soc, plan).map_or(0, |access| access.entry().added_wires)
}

/// With fewer, some segment has no mode.
fn fewest_wires(model: &Model) -> u32 {
    model.segments.iter().map(|segment| segment.modes[0].width).fold(1, u32::max)
}

fn narrowed(model: &Model, wires: u32) -> Model {
    let fewer =
        model.map_modes(|modes| modes.iter().filter(|it| it.width <= wires).cloned().collect());
    Model { wires, internal_wires: wires, ..fewer }
}

fn unshared(model: &Model, budget: u64) -> Model {
    let priced = |mode: &Mode| Mode { cost: 2 * u64::from(mode.width), ..mode.clone() };
    Model { budget: Some(budget), ..model.map_modes(|modes| modes.iter().map(priced).collect()) }
}

fn one_at_a_time(model: &Model, is_wanted: fn(&[Mode]) -> bool) -> Model {
    let mut model = model.clone();
    let resource = model.resources.push(Resource::Exclusive);
    let wanted = model.segments.iter_mut().filter(|segment| is_wanted(&segment.modes));
    wanted.for_each(|segment| segment.demands.push(Demand { resource, amount: 1 }));
    model
}

/// Gives the tests their routes, and the time that those take.
pub(super) fn route(
    problem: &Problem,
    options: &Transparent,
    tests: &mut IndexVec<SegmentId, PlannedTest>,
) {
    let graph = Network::of(problem.soc, options).graph();
    let wired = tests.indices().filter(|&id| !tests[id].wires.is_empty());
    let wired = wired.sorted_by_key(|&id| tests[id].start).collect_vec();
    let trips = wired.iter().flat_map(|&id| {
        let (wires, time) = (tests[id].wires.len() as u32, tests[id].start.0..tests[id].end.0);
        Junction::sides(problem.tests[id].0).map(|ends| Trip { ends, wires, time: time.clone() })
    });
    let trips = trips.collect_vec();

    let straight = |trip: &Trip| {
        let leg = graph.find_edge(trip.ends.0.node(), trip.ends.1.node());
        vec![(Vec::from_iter(leg), trip.wires)]
    };
    // Wires of their own cost no cycle, so a budget that can pay for them does.
    let mut best = Router::new(&graph, &trips, trips.iter().map(straight).collect());
    if options.added_wires.is_none_or(|budget| best.merit().0 > budget) {
        let is_serial = wired.iter().tuple_windows().all(|(&a, &b)| tests[a].end <= tests[b].start);
        let exact = is_serial.then(|| least_area::flows(&graph, &trips)).flatten();
        let starts = exact.into_iter().chain([Vec::new()]);
        let routers = starts.map(|flows| Router::new(&graph, &trips, flows).improve());
        best = routers.chain([best]).min_by_key(Router::merit).expect("there is a start");
    }

    // In the order of their starts, the lowest idle lanes are always enough.
    let mut busy_until = HashMap::<Leg, Vec<Cycles>>::new();
    for (&id, (inward, outward)) in wired.iter().zip(best.flows.iter().tuples()) {
        let test = &mut tests[id];
        let mut take = |leg: Leg| {
            let lanes = busy_until.entry(leg).or_default();
            let lane = lanes.iter().position(|&end| end <= test.start).unwrap_or(lanes.len());
            lanes.resize(lanes.len().max(lane + 1), test.end);
            lanes[lane] = test.end;
            (leg, lane as u32)
        };
        let mut lanes = |flow: &Flow| {
            let paths =
                flow.iter().flat_map(|(path, wires)| std::iter::repeat_n(path, *wires as usize));
            paths.map(|path| path.iter().map(|&edge| take(graph[edge].leg)).collect()).collect_vec()
        };
        let routes = lanes(inward).into_iter().zip(lanes(outward));
        test.routes = routes.map(|(inward, outward)| Route { inward, outward }).collect();
    }
    delay(&mut tests.raw);
}

/// Lengthens each test by its registers. It keeps the delay of all that ended before it, so tests overlap
/// only if they did before, and no gap shrinks.
fn delay(tests: &mut [PlannedTest]) {
    let ends = (0..tests.len()).map(|test| (tests[test].end, test)).sorted().collect_vec();
    let (mut ends, mut inherited) = (ends.into_iter().peekable(), Cycles(0));
    for index in (0..tests.len()).sorted_by_key(|&test| tests[test].start) {
        while let Some((end, test)) = ends.next_if(|&(end, _)| end <= tests[index].start) {
            inherited = inherited.max(tests[test].end - end);
        }
        let test = &mut tests[index];
        let (input, output) = test.route_registers();
        test.latency.input += Cycles(input);
        test.latency.output += Cycles(output);
        test.start += inherited;
        test.end += inherited + Cycles(input + output);
    }
}
