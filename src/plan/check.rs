//! Checks a plan against its SoC, rule by rule.
//!
//! It uses neither the scheduling model nor the code that designs chains, so that a mistake there
//! cannot hide here. It trusts no number in the plan.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::{Bus, Plan, PlannedTest, WrapperChain};
use crate::soc::{Architecture, Core, InstanceId, Soc, Test, TestKind};

/// The first rule that is broken, in words.
pub(super) type Verdict<T = ()> = Result<T, String>;

macro_rules! require {
    ($holds:expr, $($broken:tt)+) => {
        if !$holds {
            return Err(format!($($broken)+));
        }
    };
}

/// One test of one instance.
struct Entry<'a> {
    name: String,
    instance: InstanceId,
    test: &'a Test,
    planned: &'a PlannedTest,
}

/// Where an instance sits on a bus.
#[derive(Clone, Copy)]
struct Seat<'a> {
    bus: &'a Bus,
    place: usize,
}

pub(super) fn check(soc: &Soc, plan: &Plan) -> Verdict {
    require!(plan.tests.len() == soc.instances.len(), "the number of instances is wrong");
    let mut entries = Vec::new();
    for (instance, planned) in plan.tests.iter_enumerated() {
        let (name, tests) = (&soc.instances[instance].name, &soc.core_of(instance).tests);
        require!(planned.len() == tests.len(), "`{name}` has the wrong number of tests");
        for (test, planned) in tests.iter().zip(planned) {
            let name = format!("test `{}` of `{name}`", test.name);
            entries.push(Entry { name, instance, test, planned });
        }
    }
    let seats = seats(soc, &plan.buses)?;
    for entry in &entries {
        check_test(soc, entry, seats[entry.instance])
            .map_err(|broken| format!("{} {broken}", entry.name))?;
    }
    check_overlaps(soc, &entries)?;
    check_power(soc, &entries)?;
    let last = entries.iter().map(|entry| entry.planned.end).max().unwrap_or_default();
    require!(plan.test_cycles == last, "`test_cycles` is not the last end, {last}");
    require!(plan.lower_bound <= last, "the tests end before the lower bound");
    require!(plan.total_cycles >= last, "the tests end after `total_cycles`");
    Ok(())
}

fn seats<'a>(soc: &Soc, buses: &'a [Bus]) -> Verdict<IndexVec<InstanceId, Option<Seat<'a>>>> {
    let flexible = soc.tam.architecture == Architecture::Flexible;
    require!(!flexible || buses.is_empty(), "a flexible TAM has no buses");
    let wires = buses.iter().flat_map(|bus| &bus.wires);
    require!(wires.clone().all_unique(), "the buses list a wire twice");
    require!(wires.clone().all(|&wire| wire < soc.tam.width), "a bus has a wire outside the TAM");
    let mut seats = index_vec![None; soc.instances.len()];
    for bus in buses {
        require!(!bus.wires.is_empty() && !bus.instances.is_empty(), "a bus is empty");
        for (place, &instance) in bus.instances.iter().enumerate() {
            require!(instance < seats.len(), "a bus has an unknown instance");
            let (name, tests) = (&soc.instances[instance].name, &soc.core_of(instance).tests);
            let scanned = tests.iter().any(|test| matches!(test.kind, TestKind::Scan { .. }));
            require!(scanned, "`{name}` is on a bus but has no scan test");
            let earlier = seats[instance].replace(Seat { bus, place });
            require!(earlier.is_none(), "the buses list `{name}` twice");
        }
    }
    Ok(seats)
}

fn check_test(soc: &Soc, entry: &Entry, seat: Option<Seat>) -> Verdict {
    let PlannedTest { start, end, wires, chains, latency, .. } = entry.planned;
    let core = soc.core_of(entry.instance);
    let (input, output) = if matches!(entry.test.kind, TestKind::Scan { .. }) {
        check_wires(soc, core, entry.planned, seat)?
    } else {
        require!(wires.is_empty(), "has wires but needs none");
        (0, 0)
    };
    let expected = (latency.input.0, latency.output.0) == (input, output);
    require!(expected, "needs a latency of {input} in and {output} out");
    let own = match entry.test.kind {
        TestKind::MultiFrequency { .. } | TestKind::Mega { .. } => unreachable!(),
        TestKind::SelfTest { cycles, .. } => {
            require!(chains.is_empty(), "has chains but needs none");
            cycles.0.into()
        }
        TestKind::Scan { patterns, .. } | TestKind::Random { patterns } => {
            let (scan_in, scan_out) = check_chains(core, entry.test, chains)?;
            (1 + scan_in.max(scan_out)) * u128::from(patterns) + scan_in.min(scan_out)
        }
    };
    let needed = own + u128::from(input + output);
    let exact = u128::from(start.0) + needed == end.0.into();
    require!(exact, "takes {needed} cycles, but runs from {start} to {end}");
    Ok(())
}

/// Returns the registers before and after the wrapper.
fn check_wires(
    soc: &Soc,
    core: &Core,
    planned: &PlannedTest,
    seat: Option<Seat>,
) -> Verdict<(u64, u64)> {
    let wires = &planned.wires;
    require!(!wires.is_empty(), "has no wires");
    require!(wires.len() == planned.chains.len(), "does not have one chain for each wire");
    require!(wires.iter().all_unique(), "has a wire twice");
    require!(wires.iter().all(|&wire| wire < soc.tam.width), "has a wire outside the TAM");
    if let Some(width) = core.width {
        require!(wires.len() == width as usize, "does not have its core's `width` of {width}");
    }
    let stages = u64::from(soc.tam.pipeline);
    if soc.tam.architecture == Architecture::Flexible {
        return Ok((stages, stages));
    }
    let Seat { bus, place } = seat.ok_or("is on no bus")?;
    require!(bus.wires.starts_with(wires), "is not on the first wires of its bus");
    if soc.tam.architecture == Architecture::Bus {
        return Ok((stages, stages));
    }
    Ok((stages + place as u64, stages + (bus.instances.len() - 1 - place) as u64))
}

/// Checks that `chains` hold all that a test shifts, once. Returns the longest scan-in and scan-out.
pub(super) fn check_chains(
    core: &Core,
    test: &Test,
    chains: &[WrapperChain],
) -> Verdict<(u128, u128)> {
    require!(!chains.is_empty(), "has no chains");
    if let (TestKind::Random { .. }, Some(bist)) = (test.kind, &core.bist) {
        require!(chains.len() == bist.chains as usize, "needs {} chains", bist.chains);
    }
    let boundary_only = matches!(test.kind, TestKind::Scan { uses_chains: false, .. });
    let needed = if boundary_only { 0 } else { core.chains.len() };
    let used = chains.iter().flat_map(|chain| &chain.scan).map(|chain| chain.index());
    require!(used.sorted().eq(0..needed), "does not shift each of {needed} scan chains once");
    let cells = core.cell_counts();
    let total = |count: fn(&WrapperChain) -> u32| chains.iter().map(count).map(u64::from).sum();
    let totals: [(&str, u64, u32); 3] = [
        ("input", total(|chain| chain.inputs), cells.inputs),
        ("output", total(|chain| chain.outputs), cells.outputs),
        ("bidirectional", total(|chain| chain.bidirs), cells.bidirs),
    ];
    for (kind, given, needed) in totals {
        require!(given == u64::from(needed), "has {given} {kind} cells, but its core has {needed}");
    }
    Ok(chains.iter().fold((0, 0), |(scan_in, scan_out), chain| {
        let scan: u128 = chain.scan.iter().map(|&id| u128::from(core.chains[id].length)).sum();
        let with = |cells: u32| scan + u128::from(chain.bidirs) + u128::from(cells);
        (scan_in.max(with(chain.inputs)), scan_out.max(with(chain.outputs)))
    }))
}

/// Tests on one bus all have its first wire, so the rule for wires covers buses.
fn check_overlaps(soc: &Soc, entries: &[Entry]) -> Verdict {
    let mut on_wire = vec![Vec::new(); soc.tam.width as usize];
    let mut of_instance = index_vec![Vec::new(); soc.instances.len()];
    for entry in entries {
        entry.planned.wires.iter().for_each(|&wire| on_wire[wire as usize].push(entry));
        of_instance[entry.instance].push(entry);
    }
    for (wire, entries) in on_wire.iter().enumerate() {
        one_at_a_time(entries.iter()).map_err(|both| format!("{both} on wire {wire}"))?;
    }
    of_instance.iter().try_for_each(|entries| one_at_a_time(entries.iter()))?;
    soc.conflicts.iter().try_for_each(|&(a, b)| {
        one_at_a_time(of_instance[a].iter().chain(&of_instance[b]))
            .map_err(|both| format!("{both}, but are in conflict"))
    })
}

fn one_at_a_time<'a>(entries: impl Iterator<Item = &'a &'a Entry<'a>>) -> Verdict {
    for (a, b) in entries.sorted_by_key(|entry| entry.planned.start).tuple_windows() {
        require!(a.planned.end <= b.planned.start, "{} and {} overlap", a.name, b.name);
    }
    Ok(())
}

fn check_power(soc: &Soc, entries: &[Entry]) -> Verdict {
    let Some(limit) = soc.power_limit else { return Ok(()) };
    let changes = entries.iter().flat_map(|entry| {
        let power = i128::from(entry.test.power.millionths());
        [(entry.planned.start, power, &entry.name), (entry.planned.end, -power, &entry.name)]
    });
    let mut drawn = 0;
    for (time, change, name) in changes.sorted() {
        drawn += change;
        let within = drawn <= limit.millionths().into();
        require!(within, "{name} takes the power over the limit of {limit} at cycle {time}");
    }
    Ok(())
}
