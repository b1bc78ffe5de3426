//! Checks what holds between tests, besides wires and power: resources, clashes, order, sessions,
//! pieces and control.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Entry, Verdict, one_at_a_time};
use crate::plan::PlannedTest;
use crate::soc::{Control, Core, Discipline, Soc, Test, TestKind, TestRef};
use crate::units::Cycles;

pub(super) fn check_rules(soc: &Soc, entries: &[Entry]) -> Verdict {
    let of_test: HashMap<TestRef, Vec<&Entry>> = entries.iter().into_group_map_by(|it| it.id);
    for (a, b) in &soc.rules.clashes {
        one_at_a_time(of_test[a].iter().chain(&of_test[b]))
            .map_err(|both| format!("{both}, but are not compatible"))?;
    }
    for (before, after) in &soc.rules.precedences {
        for (a, b) in of_test[before].iter().cartesian_product(&of_test[after]) {
            require!(a.planned.end <= b.planned.start, "{} has to precede {}", a.name, b.name);
        }
    }
    for (a, b) in soc.rules.lockstep.iter().flat_map(|set| set.iter().tuple_windows()) {
        let (a, b) = (of_test[a][0], of_test[b][0]);
        require!(a.planned.start == b.planned.start, "{} has to start with {}", b.name, a.name);
    }
    let is_whole = |id| soc.core_of(id).memory.is_some() || soc.rules.is_in_lockstep(id);
    for entry in entries.iter().filter(|entry| is_whole(entry.id.0)) {
        require!(entry.planned.part.is_none(), "{} is split, but cannot pause", entry.name);
    }
    for (instance, memory) in soc.memories() {
        for (before, after, pause) in memory.lags() {
            let [a, b] = [before, after].map(|test| of_test[&(instance, test)][0]);
            let lag = b.planned.start.0.checked_sub(a.planned.end.0);
            let lag = lag.ok_or_else(|| format!("{} has to precede {}", a.name, b.name))?;
            let fits = (pause.least..=pause.most.unwrap_or(u64::MAX)).contains(&lag);
            require!(fits, "the pause before {} cannot last {lag} cycles", b.name);
        }
    }
    for resource in &soc.rules.resources {
        let changes = resource.users.iter().flat_map(|(test, amount)| {
            let amount = i128::from(*amount);
            of_test[test].iter().flat_map(move |it| {
                [(it.planned.start, amount, &it.name), (it.planned.end, -amount, &it.name)]
            })
        });
        let mut held = 0;
        for (time, change, name) in changes.sorted() {
            held += change;
            let within = held <= resource.capacity.into();
            require!(within, "{name} takes too much of {} at cycle {time}", resource.title);
        }
    }
    let by_start = entries.iter().sorted_by_key(|entry| entry.planned.start).collect_vec();
    let mut paused = HashMap::new();
    for entry in &by_start {
        let other = paused.remove(&entry.id.0).filter(|other: &&&Entry| other.id != entry.id);
        if let Some(other) = other {
            return Err(format!("{} runs while {} is paused", entry.name, other.name));
        }
        paused.extend(entry.planned.part.filter(|part| !part.is_last).map(|_| (entry.id.0, entry)));
    }
    if soc.rules.control == Control::Bus {
        let start = |entry: &&Entry| entry.planned.ordered().start;
        for (a, b) in entries.iter().sorted_by_key(start).tuple_windows() {
            require!(
                start(&a) != start(&b),
                "one control bus cannot start both {} and {}",
                a.name,
                b.name
            );
        }
    }
    if soc.rules.discipline == Discipline::Sessions {
        check_sessions(soc, &by_start)
    } else {
        Ok(())
    }
}

/// Over one control bus, each test of a session may have to wait for a step of every other.
fn check_sessions(soc: &Soc, by_start: &[&Entry]) -> Verdict {
    let slowest = by_start.iter().map(|entry| entry.planned.rate.divider()).max().unwrap_or(1);
    let slack = if soc.rules.control == Control::Bus { by_start.len() as u64 * slowest } else { 0 };
    let (mut latest, mut closes) = (0, 0);
    for entry in by_start {
        let start = entry.planned.start.0;
        let in_time = start >= closes || start <= latest + slack;
        require!(in_time, "{} starts in the middle of a session", entry.name);
        (latest, closes) = (start, entry.planned.end.0.max(closes));
    }
    Ok(())
}

/// The pieces of a test follow each other and make up the whole.
pub(super) fn check_pieces(soc: &Soc, core: &Core, test: &Test, planned: &PlannedTest) -> Verdict {
    if planned.later.is_empty() && planned.part.is_none() {
        return Ok(());
    }
    require!(soc.rules.discipline == Discipline::Preemptive, "is split, without preemption");
    let is_shared = core.lends() || core.borrows(test);
    require!(!is_shared, "is split, though it shares cells with a neighbour's test");
    require!(planned.pieces().all(|it| it.codec.is_plain()), "is split and compressed");
    let (TestKind::Scan { patterns: units, .. } | TestKind::SelfTest { cycles: Cycles(units), .. }) =
        test.kind
    else {
        return Err("is split, but cannot pause".into());
    };
    let (mut left, mut free) = (units, Cycles(0));
    for piece in planned.pieces() {
        let part =
            piece.part.filter(|it| it.first == units - left && (1..=left).contains(&it.count));
        let part = part.ok_or("has pieces that do not make up the whole")?;
        left -= part.count;
        require!(part.is_last == (left == 0), "has the wrong last piece");
        require!(piece.start >= free, "has pieces out of order");
        free = piece.end;
    }
    require!(left == 0, "has pieces that do not make up the whole");
    Ok(())
}
