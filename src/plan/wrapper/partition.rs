//! Shares items among bins so that the fullest bin holds as little as it can.
//!
//! Longest-first dealing gives a start, exchanges with the fullest bin improve it, and a
//! bin-by-bin enumeration improves it further or proves it the best.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

#[derive(Clone, Debug)]
pub(super) struct Partition {
    /// Indices of items, ascending in each bin. There are no more bins than items.
    pub bins: Vec<Vec<usize>>,
    /// The load of the fullest bin, or `enough` if that is more.
    pub longest: u64,
    /// No partition has a smaller `longest`.
    pub lower_bound: u64,
}

/// The best partition of positive `lengths` into at most `bins`, where any load up to `enough` is
/// as good as any other. That takes exponential time at worst, so it settles for the best that it has
/// found after about `steps`.
pub(super) fn bounded(lengths: &[u64], bins: usize, enough: u64, steps: u64) -> Partition {
    let count = bins.min(lengths.len());
    let order = (0..lengths.len()).sorted_by_key(|&item| Reverse(lengths[item])).collect_vec();
    let sorted = order.iter().map(|&item| lengths[item]).collect_vec();
    let mut lower_bound = least_load(&sorted, count).max(enough);

    let mut bins = longest_first(&sorted, count);
    exchange(&sorted, &mut bins, lower_bound, steps.saturating_add(64 * sorted.len() as u64));
    let fullest = |bins: &[Vec<usize>]| {
        bins.iter().map(|bin| load(&sorted, bin)).max().unwrap_or(0).max(enough)
    };
    let mut steps = steps;
    while fullest(&bins) > lower_bound && steps > 0 {
        match Packing::find(&sorted, count, fullest(&bins) - 1, &mut steps) {
            Some(tighter) => bins = tighter,
            None if steps > 0 => lower_bound = fullest(&bins),
            None => {}
        }
    }
    let longest = fullest(&bins);
    let items = |bin: &Vec<usize>| bin.iter().map(|&rank| order[rank]).sorted().collect_vec();
    let bins = bins.iter().filter(|bin| !bin.is_empty()).map(items).sorted().collect();
    Partition { bins, longest, lower_bound }
}

fn load(lengths: &[u64], bin: &[usize]) -> u64 {
    bin.iter().map(|&item| lengths[item]).sum()
}

/// A bound from counting. If the `k` longest items go `k / bins` to a bin with `over` left, then
/// some `over` bins hold one more than that each, at best the shortest of the `k`.
fn least_load(sorted: &[u64], bins: usize) -> u64 {
    let mut sums = vec![0];
    sorted.iter().for_each(|length| sums.push(sums[sums.len() - 1] + length));
    let crowded = |k: usize| {
        let (each, over) = ((k - 1) / bins + 1, (k - 1) % bins + 1);
        let share = (sums[k] - sums[k - each * over]).div_ceil(over as u64);
        share.max(sums[k].div_ceil(bins as u64))
    };
    (1..=sorted.len()).map(crowded).max().unwrap_or(0)
}

fn longest_first(sorted: &[u64], count: usize) -> Vec<Vec<usize>> {
    let mut bins = vec![Vec::new(); count];
    let mut loads: BinaryHeap<_> = (0..count).map(|bin| Reverse((0, bin))).collect();
    for (item, length) in sorted.iter().enumerate() {
        let Reverse((load, bin)) = &mut *loads.peek_mut().expect("there is a bin");
        bins[*bin].push(item);
        *load += length;
    }
    bins
}

/// Moves or swaps an item of the fullest bin for as long as that evens out two bins.
fn exchange(lengths: &[u64], bins: &mut [Vec<usize>], goal: u64, mut steps: u64) {
    let mut loads = bins.iter().map(|bin| load(lengths, bin)).collect_vec();
    while let Some(full) = loads.iter().position_max().filter(|&full| loads[full] > goal) {
        let best_with = |other: usize| {
            let gap = loads[full] - loads[other];
            let takes = (0..bins[other].len()).map(Some).chain([None]);
            let trades = (0..bins[full].len()).cartesian_product(takes).map(|(give, take)| {
                let back = take.map_or(0, |take| lengths[bins[other][take]]);
                (lengths[bins[full][give]].saturating_sub(back), other, give, take)
            });
            steps = steps.checked_sub((bins[full].len() * (bins[other].len() + 1)) as u64)?;
            trades
                .filter(|&(moved, ..)| 0 < moved && moved < gap)
                .max_by_key(|&(moved, ..)| moved.min(gap - moved))
        };
        let mut emptiest_first = (0..bins.len()).sorted_by_key(|&bin| loads[bin]);
        let Some((moved, other, give, take)) = emptiest_first.find_map(best_with) else { return };
        let given = bins[full].swap_remove(give);
        let taken = take.map(|take| bins[other].swap_remove(take));
        bins[full].extend(taken);
        bins[other].push(given);
        loads[full] -= moved;
        loads[other] += moved;
    }
}

/// Fills one bin after another in every way that wastes no more room than there is to spare.
struct Packing<'a> {
    sorted: &'a [u64],
    capacity: u64,
    /// The items still to be placed, in runs of equal length, which are interchangeable.
    left: Vec<std::ops::Range<usize>>,
    bins: Vec<Vec<usize>>,
    steps: &'a mut u64,
}

impl<'a> Packing<'a> {
    /// `capacity` is at least [`least_load`].
    fn find(
        sorted: &'a [u64],
        count: usize,
        capacity: u64,
        steps: &'a mut u64,
    ) -> Option<Vec<Vec<usize>>> {
        let edges = (0..=sorted.len()).filter(|&i| i == 0 || sorted.get(i) != sorted.get(i - 1));
        let left = edges.tuple_windows().map(|(from, to)| from..to).collect();
        let mut packing = Self { sorted, capacity, left, bins: Vec::new(), steps };
        let spare = capacity * count as u64 - sorted.iter().sum::<u64>();
        packing.open(spare).then_some(packing.bins)
    }

    /// Starts a bin with the longest item, which has to go somewhere.
    fn open(&mut self, spare: u64) -> bool {
        let Some(run) = self.left.iter().position(|run| !run.is_empty()) else { return true };
        self.bins.push(Vec::new());
        let packed = self.add(run, self.capacity, spare);
        if !packed {
            self.bins.pop();
        }
        packed
    }

    /// Puts an item of `run` into the last bin, and goes on with items that are no longer.
    fn add(&mut self, run: usize, room: u64, spare: u64) -> bool {
        *self.steps = self.steps.saturating_sub((self.left.len() - run) as u64 + 4);
        if *self.steps == 0 {
            return false;
        }
        let (item, bin) = (self.left[run].start, self.bins.len() - 1);
        let room = room - self.sorted[item];
        self.left[run].start += 1;
        self.bins[bin].push(item);
        let mut full = true;
        for next in run..self.left.len() {
            if !self.left[next].is_empty() && self.sorted[self.left[next].start] <= room {
                full = false;
                if self.add(next, room, spare) {
                    return true;
                }
            }
        }
        if full && room <= spare && self.open(spare - room) {
            return true;
        }
        self.bins[bin].pop();
        self.left[run].start -= 1;
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    fn brute_force(lengths: &[u64], loads: &mut [u64]) -> u64 {
        let Some((first, rest)) = lengths.split_first() else {
            return *loads.iter().max().unwrap();
        };
        let tries = (0..loads.len()).map(|bin| {
            loads[bin] += first;
            let longest = brute_force(rest, loads);
            loads[bin] -= first;
            longest
        });
        tries.min().unwrap()
    }

    #[test]
    fn exact_equals_brute_force_and_any_effort_brackets_it() {
        let mut random = Random::new(1);
        for _ in 0..600 {
            let (count, bins) = (random.below(9), 1 + random.below(4));
            let range = [3, 12, 500][random.below(3)];
            let lengths = (0..count).map(|_| 1 + random.below(range) as u64).collect_vec();
            let best = brute_force(&lengths, &mut vec![0; bins]);
            let exact = bounded(&lengths, bins, 0, u64::MAX);
            assert_eq!((exact.longest, exact.lower_bound), (best, best), "{lengths:?} in {bins}");
            for found in [exact, bounded(&lengths, bins, 0, 0), bounded(&lengths, bins, 0, 40)] {
                assert!(found.lower_bound <= best && found.bins.len() <= bins);
                assert!(found.bins.concat().into_iter().sorted().eq(0..count));
                let loads = found.bins.iter().map(|bin| load(&lengths, bin));
                assert_eq!(loads.max().unwrap_or(0), found.longest);
            }
        }
    }
}
