//! Checks the routes of a transparent TAM: each reaches the pins, and no two share a lane at one time.

use itertools::Itertools;

use super::network::Junction;
use super::{Leg, Network, added_wires};
use crate::plan::Plan;
use crate::plan::check::{Verdict, require};
use crate::soc::Soc;

pub(in crate::plan) fn check_routes(soc: &Soc, plan: &Plan) -> Verdict {
    let Some(options) = &soc.transparent else {
        require!(
            plan.pieces().all(|(_, it)| it.routes.is_empty()),
            "only a transparent TAM has routes"
        );
        return Ok(());
    };
    let (network, mut uses) = (Network::of(soc, options), Vec::new());
    for ((id, test), planned) in plan.pieces() {
        let name =
            format!("test `{}` of `{}`", soc.core_of(id).tests[test].name, soc.instances[id].name);
        require!(planned.routes.len() == planned.wires.len(), "{name} needs a route for each wire");
        for route in &planned.routes {
            for (legs, (from, to)) in
                [&route.inward, &route.outward].into_iter().zip(Junction::sides(id))
            {
                let end = legs
                    .iter()
                    .try_fold(from, |at, (leg, _)| (leg.ends().0 == at).then(|| leg.ends().1));
                require!(end == Some(to), "{name} has a route that does not join it to the pins");
            }
            for (leg, lane) in route.lanes() {
                let is_offered = network.offers.get(&leg).is_some_and(|offer| lane < offer.most);
                require!(is_offered, "{name} takes a lane that the chip cannot have");
                if let Leg::Through(other) = leg {
                    let is_idle = plan.tests[other]
                        .iter()
                        .all(|it| it.end <= planned.start || planned.end <= it.start);
                    require!(
                        is_idle,
                        "{name} passes through `{}` under test",
                        soc.instances[other].name
                    );
                }
                uses.push(((leg, lane), planned.start, planned.end, name.clone()));
            }
        }
    }
    for (a, b) in uses.iter().sorted().tuple_windows() {
        require!(a.0 != b.0 || a.2 <= b.1, "{} and {} share a lane", a.3, b.3);
    }
    let added = added_wires(soc, plan);
    let budget = options.added_wires.unwrap_or(u64::MAX);
    require!(added <= budget, "the routes add {added} wires, over the budget of {budget}");
    Ok(())
}
