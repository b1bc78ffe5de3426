//! Finds what keeps the self-tests of a broadcast from running together.

use std::collections::HashMap;

use itertools::Itertools;
use petgraph::algo::is_cyclic_directed;
use petgraph::graph::DiGraph;

use crate::soc::{Control, Soc, TestRef};
use crate::units::Power;

/// The reason and the cure, for the last set of [`Rules::lockstep`](crate::soc::Rules::lockstep).
pub(super) fn obstacle(soc: &Soc) -> Option<(String, String)> {
    let (rules, set) = (&soc.rules, soc.rules.lockstep.last()?);
    let name = |test: &TestRef| &soc.instances[test.0].name;
    if rules.control == Control::Bus {
        return Some((
            "one control bus starts one test at a time".into(),
            "use another `control`".into(),
        ));
    }
    for [a, b] in set.iter().array_combinations() {
        let pairs = [(*a, *b), (*b, *a)];
        if pairs
            .iter()
            .any(|it| rules.clashes.contains(it) || soc.conflicts.contains(&(it.0.0, it.1.0)))
        {
            return Some((
                format!("`{}` and `{}` conflict", name(a), name(b)),
                "lift the conflict".into(),
            ));
        }
    }
    let draws = set.iter().map(|&(instance, test)| soc.core_of(instance).tests[test].power);
    let power = draws.fold(Power::default(), |sum, power| sum + power);
    if let Some(limit) = soc.power_limit.filter(|&limit| power > limit) {
        let reason = format!("they draw {power}, above the power limit of {limit}");
        return Some((reason, format!("raise it to {power}")));
    }
    for resource in &rules.resources {
        let held: u64 = resource.users.iter().filter(|it| set.contains(&it.0)).map(|it| it.1).sum();
        if held > resource.capacity {
            let reason = format!(
                "they hold {held} of {}, which has only {}",
                resource.title, resource.capacity
            );
            return Some((reason, "give them more".into()));
        }
    }
    let first =
        |test| rules.lockstep.iter().find(|set| set.contains(&test)).map_or(test, |set| set[0]);
    let stages =
        soc.memories().flat_map(|(id, it)| it.lags().map(move |(a, b, _)| ((id, a), (id, b))));
    let edges = rules.precedences.iter().copied().chain(stages).map(|(a, b)| (first(a), first(b)));
    let mut nodes = HashMap::new();
    let mut node = |test| {
        let next = nodes.len() as u32;
        *nodes.entry(test).or_insert(next)
    };
    is_cyclic_directed(&DiGraph::<(), ()>::from_edges(edges.map(|(a, b)| (node(a), node(b)))))
        .then(|| ("`precedence` puts one before another".into(), "remove that precedence".into()))
}
