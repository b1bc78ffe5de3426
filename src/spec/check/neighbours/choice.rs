//! Picks the cores that save most cells, of which no two are neighbours, by branch and bound.

use std::cmp::Reverse;

use itertools::Itertools;

/// The most branches of one search. Past them the best set so far is kept, and the first is greedy.
const BRANCHES: u64 = 200_000;

/// A set's worth: the cells that it saves, and then its size.
type Worth = (u64, usize);

/// The indices of the best set, in rising order. `savings` holds the most that each can save, and
/// `exact` what a set does, which is no more than their sum.
pub(super) fn most_saving(
    savings: &[u64],
    neighbours: &[Vec<usize>],
    exact: &dyn Fn(&[usize]) -> u64,
) -> Vec<usize> {
    let order = (0..savings.len()).filter(|&core| savings[core] > 0);
    // The greedy order: by what a core saves for each one that it rules out.
    let order = order
        .sorted_by_key(|&it| Reverse((savings[it] << 16) / (neighbours[it].len() as u64 + 1)))
        .collect_vec();
    let (mut best, mut branches): ((Worth, Vec<usize>), u64) = Default::default();
    let mut open = vec![(Vec::<usize>::new(), order)];
    while let Some((mut chosen, mut left)) = open.pop().filter(|_| branches < BRANCHES) {
        let mut is_ruled_out = vec![false; savings.len()];
        loop {
            branches += 1 + left.len() as u64 / 64;
            let most = chosen.iter().chain(&left).map(|&core| savings[core]).sum();
            if (most, chosen.len() + left.len()) <= best.0 {
                break;
            }
            if left.is_empty() {
                branches += 16 * chosen.len() as u64;
                best = best.max(((exact(&chosen), chosen.len()), chosen));
                break;
            }
            let next = left.remove(0);
            if branches < BRANCHES {
                open.push((chosen.clone(), left.clone()));
            }
            chosen.push(next);
            neighbours[next].iter().for_each(|&core| is_ruled_out[core] = true);
            left.retain(|&core| !is_ruled_out[core]);
        }
    }
    best.1.into_iter().sorted().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_choice_saves_as_much_as_the_best_of_all_sets() {
        let mut random = Random::new(6);
        for _ in 0..100 {
            let count = 1 + random.below(10);
            let savings = (0..count).map(|_| random.below(30) as u64).collect_vec();
            let mut neighbours = vec![Vec::new(); count];
            for [a, b] in (0..count).array_combinations().filter(|_| random.below(3) == 0) {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
            let sum = |set: &[usize]| set.iter().map(|&core| savings[core]).sum::<u64>();
            let is_apart = |set: &Vec<usize>| {
                set.iter().array_combinations().all(|[a, b]| !neighbours[*a].contains(b))
            };
            let best = (0..count).powerset().filter(is_apart).map(|set| sum(&set)).max();
            let chosen = most_saving(&savings, &neighbours, &sum);
            assert!(is_apart(&chosen));
            assert_eq!(Some(sum(&chosen)), best);
        }
    }
}
