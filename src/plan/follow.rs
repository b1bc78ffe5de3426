//! Reads a lock file as a plan for an SoC, changing nothing.

use std::collections::HashMap;

use index_vec::IndexVec;
use itertools::Itertools;

use super::check::{Verdict, check};
use super::document::{Document, InstanceEntry, TestEntry};
use super::problem::Problem;
use super::schedule::SegmentId;
use super::{Bus, Latency, Plan, PlannedTest, assemble, expected};
use crate::soc::{InstanceId, Soc};
use crate::units::Rate;

/// The lock's decisions with totals made anew, or what no longer fits.
pub(super) fn follow(problem: &Problem, lock: &Document) -> Verdict<Plan> {
    let soc = problem.soc;
    let tams = [(lock.architecture, lock.tam_width), (soc.tam.architecture, soc.tam.width)];
    if tams[0] != tams[1] {
        let [was, is] = tams.map(|(kind, width)| format!("{} TAM of width {width}", kind.name()));
        return Err(format!("it is for a {was}, not a {is}"));
    }
    let (entries, buses) = (entries(problem, lock)?, buses(soc, lock)?);
    let counts =
        |id: SegmentId| entries[id].iter().filter_map(|it| Some(it.piece?.count)).collect();
    let (problem, rates) = (&problem.cut(counts), rates(&buses));
    let ids: HashMap<_, _> =
        soc.instances.iter_enumerated().map(|(id, it)| (&*it.name, id)).collect();
    let routes = |entry: &&TestEntry| -> Verdict<Vec<_>> {
        entry.routes.iter().map(|route| route.route(&|name| ids.get(name).copied())).collect()
    };
    let routes: Vec<_> = entries.iter().flatten().map(routes).try_collect()?;
    let tests = itertools::izip!(entries.iter().flatten(), &problem.tests, routes).map(
        |(entry, (instance, _), routes)| PlannedTest {
            routes,
            start: entry.start,
            end: entry.end,
            wires: entry.wires.clone(),
            latency: Latency { input: entry.latency.input, output: entry.latency.output },
            rate: rates
                .get(instance)
                .copied()
                .filter(|_| !entry.wires.is_empty())
                .unwrap_or_default(),
            ..entry.layout(0)
        },
    );
    let plan = assemble::plan(problem, tests.collect(), buses);
    check(soc, &plan)?;
    same_cores(soc, lock)?;
    Ok(Plan { expected_cycles: expected::of(soc, &plan), ..plan })
}

/// Those of each test: one, or its pieces.
fn entries<'a>(
    problem: &Problem,
    lock: &'a Document,
) -> Verdict<IndexVec<SegmentId, Vec<&'a TestEntry>>> {
    let mut entries = lock.tests.iter().into_group_map_by(|it| (it.core.clone(), it.test.clone()));
    let planned = problem.tests.iter_enumerated().map(|(segment, &(instance, _))| {
        let (core, test) = (&problem.soc.instances[instance].name, problem.test(segment));
        let title = format!("test `{}` of `{core}`", test.name);
        let own = entries.remove(&(core.clone(), test.name.clone()));
        let own = own.ok_or_else(|| format!("it lacks {title}"))?;
        let end = own.iter().try_fold(0, |end, entry| {
            entry.piece.filter(|it| it.first == end && it.count > 0).map(|it| end + it.count)
        });
        match own[..] {
            [whole] if whole.piece.is_none() => Ok(own),
            _ if own.iter().all(|entry| entry.piece.is_none()) => {
                Err(format!("it has {title} twice"))
            }
            [_, _, ..] if end == Some(test.kind.units()) => Ok(own),
            _ => Err(format!("the pieces of {title} do not make up the whole")),
        }
    });
    let planned = planned.collect::<Verdict<_>>()?;
    match entries.keys().min() {
        Some((core, test)) => Err(format!("the spec has no test `{test}` of `{core}`")),
        None => Ok(planned),
    }
}

fn rates(buses: &[Bus]) -> HashMap<InstanceId, Rate> {
    buses.iter().flat_map(|bus| bus.instances.iter().map(|&id| (id, bus.rate))).collect()
}

fn buses(soc: &Soc, lock: &Document) -> Verdict<Vec<Bus>> {
    let ids: HashMap<_, _> =
        soc.instances.iter_enumerated().map(|(id, it)| (&it.name, id)).collect();
    let id = |name| ids.get(name).copied().ok_or_else(|| format!("the spec has no core `{name}`"));
    let buses = lock.buses.iter().map(|bus| {
        let instances = bus.instances.iter().map(id).collect::<Verdict<_>>()?;
        Ok(Bus { rate: bus.rate.0, wires: bus.wires.clone(), instances })
    });
    buses.collect()
}

/// A core can change in ways that leave the times valid, but not the RTL made from the lock.
fn same_cores(soc: &Soc, lock: &Document) -> Verdict {
    if lock.instances.is_empty() {
        return Ok(());
    }
    let mut locked: HashMap<_, _> = lock.instances.iter().map(|it| (&it.name, it)).collect();
    for instance in &soc.instances {
        let name = &instance.name;
        let entry = locked.remove(name).ok_or_else(|| format!("it lacks core `{name}`"))?;
        if entry.shape() != InstanceEntry::of(soc, instance).shape() {
            return Err(format!("the cells or scan chains of `{name}` have changed"));
        }
    }
    locked.keys().min().map_or(Ok(()), |name| Err(format!("the spec has no core `{name}`")))
}
