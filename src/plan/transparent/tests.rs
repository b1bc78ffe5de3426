//! The least area against every way to buy lanes, and the arithmetic of costs.

use itertools::Itertools;
use petgraph::algo::ford_fulkerson;
use serde_json::json;

use super::network::{Junction, Offer};
use super::{Access, Leg, Network};
use crate::plan::tests::load;
use crate::random::Random;
use crate::soc::Soc;

/// Three or four cores, each with a pinned width, that feed later ones.
fn random_chip(random: &mut Random) -> Soc {
    let count = 3 + random.below(3) / 2;
    let cores = (0..count).map(|core| {
        let (width, tests) = (1 + random.below(2), json!([{ "name": "t", "patterns": 1 }]));
        json!({ "name": format!("c{core}"), "inputs": 8, "outputs": 8, "width": width, "tests": tests })
    });
    let cores = cores.collect_vec();
    let connections = (0..count).array_combinations().filter_map(|[from, to]| {
        let last = random.below(3).checked_sub(1)?;
        let bits = |first: usize| format!("[{}:{first}]", first + last);
        Some(json!({ "from": format!("c{from}.data_out{}", bits(2 * to)), "to": format!("c{to}.data_in{}", bits(2 * from)) }))
    });
    let connections = connections.collect_vec();
    let [link, pin, transparency, bypass] = [3, 9, 3, 4].map(|most| 1 + random.below(most));
    let options = json!({
        "minimize": "area",
        "costs": { "link": link, "pin": pin, "transparency": transparency, "bypass": bypass },
        "protected": [format!("c{}", random.below(count))],
    });
    let tam = json!({ "width": 2, "architecture": "transparent", "transparent": options });
    load(&json!({ "version": 1, "name": "a", "tam": tam, "cores": cores, "connections": connections }).to_string())
}

/// Tries every number of lanes on every leg, but gives up on what costs too much or cannot suffice.
fn exhaustive(soc: &Soc, too_much: u64) -> u64 {
    let offers = Network::of(soc, soc.transparent.as_ref().unwrap()).graph();
    let mut lanes = offers.map(|_, _| (), |_, _| 2);
    let (mut best, mut open) = (too_much, vec![(Vec::<u32>::new(), 0)]);
    while let Some((chosen, cost)) = open.pop() {
        lanes
            .edge_weights_mut()
            .zip(chosen.iter().chain(std::iter::repeat(&2)))
            .for_each(|(lanes, &it)| *lanes = it);
        let suffice = || {
            soc.instances.indices().all(|id| {
                let flow = |(from, to): (Junction, Junction)| {
                    ford_fulkerson(&lanes, from.node(), to.node()).0
                };
                Junction::sides(id)
                    .into_iter()
                    .all(|side| Some(flow(side)) >= soc.core_of(id).width)
            })
        };
        if cost >= best || !suffice() {
            continue;
        }
        match offers.edge_weights().nth(chosen.len()) {
            Some(offer) => open.extend(
                (offer.existing..=2)
                    .rev()
                    .map(|it| ([&chosen[..], &[it]].concat(), cost + offer.cost(it))),
            ),
            None => best = cost,
        }
    }
    best
}

#[test]
fn least_area_is_that_of_exhaustive_search() {
    let mut random = Random::new(17);
    for _ in 0..12 {
        let soc = random_chip(&mut random);
        let plan = crate::plan::fresh(&soc).unwrap();
        let cost = Access::of(&soc, &plan).unwrap().entry().cost;
        assert_eq!(cost, exhaustive(&soc, cost + 1));
    }
}

/// The two systems of Yoneda and Fujiwara: each edge with its added bits, and the printed total.
#[test]
fn costs_add_up_to_the_published_totals() {
    let first = |edge| [(24, 4), (25, 2)].iter().find(|it| it.0 == edge).map_or(1, |it| it.1);
    let second = |edge| match edge {
        17 | 18 | 39 => 2,
        21 | 22 => 8,
        23..=26 | 38 => 4,
        _ => 1,
    };
    type Case = (fn(u32) -> u32, &'static [(u32, u32)], u64);
    #[rustfmt::skip]
    let cases: [Case; 7] = [
        (first, &[(2, 2), (4, 15), (9, 6), (10, 17), (11, 17), (12, 3), (13, 12), (14, 8), (15, 12), (16, 6)], 98),
        (first, &[(4, 13), (7, 4), (10, 15), (11, 15), (12, 3), (13, 12), (14, 6), (15, 12)], 80),
        (first, &[(4, 7), (7, 4), (10, 15), (11, 9), (12, 3), (13, 12), (15, 12), (25, 6)], 74),
        (second, &[(1, 4), (2, 4), (5, 4), (7, 8), (10, 12), (11, 6), (12, 6), (16, 12), (17, 12), (18, 12),
                   (19, 16), (21, 8), (22, 8), (23, 8), (24, 16), (26, 24)], 440),
        (second, &[(2, 4), (9, 8), (10, 4), (11, 6), (16, 12), (17, 8), (18, 12), (20, 10), (21, 16), (23, 8),
                   (24, 16), (26, 24)], 404),
        (second, &[(2, 4), (9, 8), (10, 4), (11, 6), (16, 12), (17, 4), (18, 12), (20, 8), (21, 16), (23, 8),
                   (24, 16), (26, 24)], 394),
        (second, &[(2, 4), (9, 4), (10, 2), (12, 2), (16, 12), (17, 8), (18, 8), (19, 4), (20, 4), (21, 12),
                   (22, 4), (24, 16), (26, 24), (39, 8)], 368),
    ];
    for (price, added, total) in cases {
        // The graphs are lost, so each edge is a link that is as wide as its number to begin with.
        let offer = |edge: u32| {
            let leg = Leg::Link(0usize.into(), (edge as usize).into());
            (leg, Offer { leg, existing: edge, most: u32::MAX, price: price(edge) })
        };
        let lanes = added
            .iter()
            .map(|&(edge, bits)| (offer(edge).0, edge + bits))
            .chain([(offer(40).0, 30)]);
        let network = Network { wiring: Default::default(), offers: (1..=40).map(offer).collect() };
        assert_eq!(
            Access { network, lanes: lanes.collect(), retimed: Default::default() }.entry().cost,
            total
        );
    }
}
