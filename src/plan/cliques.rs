//! Gathers pairwise conflicts into sets of which only one member is tested at a time.
//!
//! A set is one resource in place of many pairs, and gives a far better lower bound.

use index_vec::index_vec;

use crate::soc::InstanceId;

/// Sets of mutually conflicting instances that between them hold every pair of `conflicts`.
pub(super) fn cover(
    instances: usize,
    conflicts: &[(InstanceId, InstanceId)],
) -> Vec<Vec<InstanceId>> {
    // Each instance's rivals, in order, and whether a set already holds the pair.
    let mut rivals = index_vec![Vec::new(); instances];
    for &(a, b) in conflicts {
        rivals[a].push((b, false));
        rivals[b].push((a, false));
    }
    rivals.iter_mut().for_each(|rivals| rivals.sort_unstable());
    let find = |rivals: &[(InstanceId, bool)], other| {
        rivals.binary_search_by_key(&other, |&(rival, _)| rival).ok()
    };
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
