//! What limits a plan most: the one thing that would take longest even if nothing else stood in its way.

use std::collections::HashMap;

use indexmap::IndexSet;
use itertools::Itertools;
use petgraph::algo::toposort;
use petgraph::graph::DiGraph;

use super::Plan;
use super::problem::Problem;
use super::schedule::{FULL_WIRE, Mode};
use crate::soc::{InstanceId, Soc, TestRef};
use crate::units::Cycles;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    /// The area of the tests, each at its leanest; or the words that a packet bus carries.
    Tam,
    /// The energy of the tests, as planned.
    Power,
    /// An index into the shared resources.
    Resource(usize),
    /// The longest chain of precedences, from its first test to its last.
    Order(TestRef, TestRef),
    Conflict(InstanceId, InstanceId),
    /// Its tests, each at its fastest.
    Instance(InstanceId),
}

/// The limit, and the cycles that it alone accounts for. `None` if there is no test.
pub(crate) fn bottleneck(soc: &Soc, plan: &Plan) -> Option<(Limit, Cycles)> {
    let problem = Problem::new(soc);
    let least = |of: fn(&Mode) -> u128| {
        let segments = problem.tests.iter().zip(&problem.model.segments);
        segments
            .map(move |(&test, segment)| (test, segment.modes.iter().map(of).min().unwrap_or(0)))
    };
    let fastest: HashMap<TestRef, u128> = least(|mode| mode.duration.into()).collect();
    let of_instance = |id: InstanceId| {
        soc.core_of(id).tests.indices().map(|test| fastest[&(id, test)]).sum::<u128>()
    };

    let area = least(Mode::area).map(|(_, area)| area).sum::<u128>();
    let tam = (Limit::Tam, area / (u128::from(problem.model.wires) * u128::from(FULL_WIRE)));
    let profile = plan.power_profile(soc).into_iter().tuple_windows();
    let energy: u128 = profile
        .map(|((from, power), (to, _))| u128::from((to - from).0) * u128::from(power.millionths()))
        .sum();
    let power = soc
        .power_limit
        .and_then(|limit| Some((Limit::Power, energy.checked_div(limit.millionths().into())?)));
    let resources = soc.rules.resources.iter().enumerate().map(|(index, resource)| {
        let work: u128 =
            resource.users.iter().map(|(test, amount)| fastest[test] * u128::from(*amount)).sum();
        (Limit::Resource(index), work / u128::from(resource.capacity))
    });
    let conflicts = soc
        .conflicts
        .iter()
        .map(|&(a, b)| (Limit::Conflict(a, b), of_instance(a) + of_instance(b)));
    let instances = soc.instances.indices().map(|id| {
        let lags = soc.core_of(id).memory.iter().flat_map(|memory| memory.lags());
        (
            Limit::Instance(id),
            of_instance(id) + lags.map(|lag| u128::from(lag.2.least)).sum::<u128>(),
        )
    });

    // Of equals the last is taken, which is the simplest to act on.
    let all = itertools::chain!(
        [tam],
        power,
        resources,
        longest_order(soc, &fastest),
        conflicts,
        instances
    );
    let (limit, cycles) = all.max_by_key(|&(_, cycles)| cycles).filter(|_| !fastest.is_empty())?;
    Some((limit, Cycles(cycles.min(plan.test_cycles.0.into()) as u64)))
}

fn longest_order(soc: &Soc, fastest: &HashMap<TestRef, u128>) -> Option<(Limit, u128)> {
    let tests: IndexSet<TestRef> =
        soc.rules.precedences.iter().flat_map(|&(a, b)| [a, b]).collect();
    let node = |test: &TestRef| tests.get_index_of(test).map_or(0, |index| index as u32);
    let graph = DiGraph::<(), ()>::from_edges(
        soc.rules.precedences.iter().map(|(a, b)| (node(a), node(b))),
    );
    // For each test, the cycles of the longest chain that starts with it, and that chain's last test.
    let mut chains = tests.iter().map(|&test| (0, test)).collect_vec();
    for node in toposort(&graph, None).ok()?.into_iter().rev() {
        let test = tests[node.index()];
        let (rest, last) =
            graph.neighbors(node).map(|next| chains[next.index()]).max().unwrap_or((0, test));
        chains[node.index()] = (fastest[&test] + rest, last);
    }
    let ((cycles, last), first) = chains.into_iter().zip(tests).max()?;
    Some((Limit::Order(first, last), cycles))
}
