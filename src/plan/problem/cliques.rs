//! Gathers pairwise conflicts into sets of which only one member is tested at a time.
//!
//! A set is one resource in place of many pairs, and gives a far better lower bound.

use index_vec::{Idx, IndexVec, index_vec};

/// Sets of mutually conflicting members, out of `count`, that between them hold every pair.
pub(super) fn cover<I: Idx>(count: usize, conflicts: &[(I, I)]) -> Vec<Vec<I>> {
    // Each member's rivals, in order, and whether a set already holds the pair.
    let mut rivals: IndexVec<I, _> = index_vec![Vec::new(); count];
    for &(a, b) in conflicts {
        rivals[a].push((b, false));
        rivals[b].push((a, false));
    }
    rivals.iter_mut().for_each(|rivals| rivals.sort_unstable());
    let find =
        |rivals: &[(I, bool)], other| rivals.binary_search_by_key(&other, |&(rival, _)| rival).ok();
    let mut cliques = Vec::new();
    for &(a, b) in conflicts {
        if find(&rivals[a], b).is_some_and(|place| rivals[a][place].1) {
            continue;
        }
        let mut clique = vec![a, b];
        let fewer = if rivals[a].len() < rivals[b].len() { a } else { b };
        for &(other, _) in &rivals[fewer] {
            if clique.iter().all(|&member| find(&rivals[member], other).is_some()) {
                clique.push(other);
            }
        }
        for &member in &clique {
            for &other in &clique {
                if let Some(place) = find(&rivals[member], other) {
                    rivals[member][place].1 = true;
                }
            }
        }
        cliques.push(clique);
    }
    cliques
}
