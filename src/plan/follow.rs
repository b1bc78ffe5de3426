//! Reads a lock file as a plan for an SoC, changing nothing.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::check::{Verdict, check};
use super::document::{Document, InstanceEntry};
use super::problem::Problem;
use super::schedule::SegmentId;
use super::{Bus, Latency, Plan, PlannedTest, assemble};
use crate::soc::Soc;

/// The lock's decisions with totals made anew, or what no longer fits.
pub(super) fn follow(problem: &Problem, lock: &Document) -> Verdict<Plan> {
    let soc = problem.soc;
    let tams = [(lock.architecture, lock.tam_width), (soc.tam.architecture, soc.tam.width)];
    if tams[0] != tams[1] {
        let [was, is] = tams.map(|(kind, width)| format!("{} TAM of width {width}", kind.name()));
        return Err(format!("it is for a {was}, not a {is}"));
    }
    let mut plan = assemble::plan(problem, tests(problem, lock)?, buses(soc, lock)?);
    for bus in &plan.buses {
        for &instance in &bus.instances {
            let wired = plan.tests[instance].iter_mut().filter(|test| !test.wires.is_empty());
            wired.for_each(|test| test.rate = bus.rate);
        }
    }
    check(soc, &plan)?;
    same_cores(soc, lock)?;
    Ok(plan)
}

fn tests(problem: &Problem, lock: &Document) -> Verdict<IndexVec<SegmentId, PlannedTest>> {
    let mut entries = HashMap::new();
    for entry in &lock.tests {
        if entries.insert((&entry.core, &entry.test), entry).is_some() {
            return Err(format!("it has test `{}` of `{}` twice", entry.test, entry.core));
        }
    }
    let planned = problem.tests.iter_enumerated().map(|(segment, &(instance, _))| {
        let (core, test) = (&problem.soc.instances[instance].name, &problem.test(segment).name);
        let entry = entries.remove(&(core, test));
        let entry = entry.ok_or_else(|| format!("it lacks test `{test}` of `{core}`"))?;
        Ok(PlannedTest {
            start: entry.start,
            end: entry.end,
            wires: entry.wires.clone(),
            latency: Latency { input: entry.latency.input, output: entry.latency.output },
            ..entry.layout(0)
        })
    });
    let planned = planned.collect::<Verdict<_>>()?;
    match entries.keys().min() {
        Some((core, test)) => Err(format!("the spec has no test `{test}` of `{core}`")),
        None => Ok(planned),
    }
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
