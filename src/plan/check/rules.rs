//! Checks what holds between tests, besides wires and power: resources, clashes, order and sessions.

use std::collections::HashMap;

use itertools::Itertools;

use super::{Entry, Verdict, one_at_a_time};
use crate::soc::{Discipline, Soc, TestRef};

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
    if soc.rules.discipline == Discipline::Sessions { check_sessions(entries) } else { Ok(()) }
}

fn check_sessions(entries: &[Entry]) -> Verdict {
    let (mut opened, mut closes) = Default::default();
    for entry in entries.iter().sorted_by_key(|entry| entry.planned.start) {
        if entry.planned.start >= closes {
            opened = entry.planned.start;
        }
        require!(entry.planned.start == opened, "{} starts in the middle of a session", entry.name);
        closes = entry.planned.end.max(closes);
    }
    Ok(())
}
