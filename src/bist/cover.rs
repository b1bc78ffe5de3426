//! The set cover behind a plan of chains: each fault needs one of its ways, and a way that two share is
//! paid once.

use itertools::Itertools;

use crate::gf2::linear::Bits;

/// The needs that the branch and bound may look at, once it has a first cover.
const STEPS: usize = 200_000;

/// A session, and the chains with which it detects the fault.
pub(super) type Way = (usize, Bits);

pub(super) fn weight(chains: Bits, weights: &[u64]) -> u64 {
    chains.ones().map(|chain| weights[chain]).sum()
}

/// Adds the least weight to the chains of the sessions with which each of `needs` has one of its ways.
pub(super) fn extend(chains: &mut Vec<Bits>, needs: &[Vec<Way>], weights: &[u64]) {
    let (forced, open): (Vec<_>, Vec<_>) = needs.iter().partition(|ways| ways.len() == 1);
    for &(session, more) in forced.into_iter().flatten() {
        chains[session] = chains[session] | more;
    }
    let mut search = Search { weights, best: None, steps: 0 };
    search.descend(chains, &open, 0);
    search.best.into_iter().for_each(|(_, best)| *chains = best);
}

struct Search<'a> {
    weights: &'a [u64],
    best: Option<(u64, Vec<Bits>)>,
    steps: usize,
}

impl Search<'_> {
    /// Branches on the need whose cheapest way is the dearest, which is also a bound.
    fn descend(&mut self, chains: &mut Vec<Bits>, needs: &[&Vec<Way>], spent: u64) {
        self.steps += needs.len();
        let price = |&(session, more): &Way| weight(more & !chains[session], self.weights);
        let priced = needs.iter().map(|&ways| (ways.iter().map(price).min().unwrap_or(0), ways));
        let open = priced.filter(|(least, _)| *least > 0).collect_vec();
        let Some((_, ways)) = open.iter().max_by_key(|(least, _)| *least) else {
            self.best = Some((spent, chains.clone()));
            return;
        };
        let ways = ways.iter().map(|way| (price(way), *way)).sorted_by_key(|(price, _)| *price);
        let open = open.iter().map(|(_, ways)| *ways).collect_vec();
        for (price, (session, more)) in ways {
            if self.best.as_ref().is_some_and(|best| spent + price >= best.0 || self.steps > STEPS)
            {
                return;
            }
            let before = chains[session];
            chains[session] = before | more;
            self.descend(chains, &open, spent + price);
            chains[session] = before;
        }
    }
}
