//! Seeds and phase shifters whose patterns seem to leave little to store.
//!
//! The faults that may be left are covered once. A pattern of that set is taken to stay as far as the
//! faults do that only it detects, though the first few of them count the most.

use itertools::Itertools;

use super::{Explorer, LARGE, Start};
use crate::bist::program::Session;
use crate::gf2::linear::Bits;

/// The gates that one search may evaluate, and the most seeds that it tries.
const WORK: u64 = 12_000_000;
const MOST_SEEDS: u64 = 2000;
/// The changes of the phase shifter that are tried for each of those seeds.
const CHANGES: u64 = 3;
const FINALISTS: usize = 3;

struct Estimate {
    length: u64,
    hard: Vec<usize>,
    /// The pattern of the set that alone detects each of those faults.
    homes: Vec<Option<usize>>,
    /// For each pattern: how many such faults it has, and its bits.
    sizes: Vec<(f64, f64)>,
}

impl Explorer<'_> {
    /// Rivals of `best`, for a test of `length` random patterns.
    pub(super) fn promising(&mut self, best: &Start, length: u64) -> Vec<Start> {
        let estimate = self.prepare(length);
        let work = self.test.size() as u64 * length.div_ceil(512);
        let tries = (WORK / work).min(MOST_SEEDS).min(16 + 4 * estimate.hard.len() as u64).max(2);
        let tries = tries * u64::from(self.settings.effort);
        let width = self.source.program.generator.width();
        let seeds = (0..tries).map(|_| Bits::random(width, &mut self.random)).collect_vec();
        self.source.shifter.clone_from(&best.shifter);
        let seeds = seeds.into_iter().sorted_by_cached_key(|&seed| self.left(&estimate, seed));
        let seeds = seeds.take(if self.test.size() > LARGE { 1 } else { FINALISTS });
        let mut starts = seeds.map(|seed| Start { seed, ..best.clone() }).collect_vec();
        let tuned =
            [best, &starts[0]].map(|start| self.tune(&estimate, start, CHANGES * tries / 2));
        starts.extend(tuned);
        starts
    }

    /// Gives one channel after another new taps, and keeps those that do better.
    fn tune(&mut self, estimate: &Estimate, start: &Start, tries: u64) -> Start {
        self.source.shifter.clone_from(&start.shifter);
        let (generator, mut least) =
            (&self.source.program.generator, self.left(estimate, start.seed));
        // A channel that has paid off is tried more often.
        let mut channels = (0..start.shifter.len()).collect_vec();
        for _ in 0..tries {
            let channel = channels[self.random.below(channels.len())];
            let stages = std::iter::repeat_with(|| self.random.below(generator.width())).unique();
            let taps = stages.take(start.shifter[channel].len()).sorted().collect();
            let before = std::mem::replace(&mut self.source.shifter[channel], taps);
            let left = self.left(estimate, start.seed);
            if left < least
                && generator.is_apart(&self.source.shifter, channel, self.settings.separation)
            {
                least = left;
                channels.extend(vec![channel; start.shifter.len().div_ceil(16)]);
            } else {
                self.source.shifter[channel] = before;
            }
        }
        Start { seed: start.seed, shifter: self.source.shifter.clone() }
    }

    fn prepare(&self, length: u64) -> Estimate {
        let is_hard = |ease: u32| ease < 64 && u64::from(ease) * length < 6 * 2048;
        let (mut hard, mut homes, mut sizes) = (Vec::new(), Vec::new(), Vec::new());
        for (channels, faults) in &self.classes {
            let faults =
                faults.iter().copied().filter(|&it| self.top_up.ease(it).is_some_and(is_hard));
            let faults = faults.collect_vec();
            let (patterns, base) = (self.top_up.cover(&faults, 0), sizes.len());
            sizes.resize(base + patterns.len(), (0.0, self.source.hookup.bits(*channels) as f64));
            for (first, times) in self.test.detections(&faults, &patterns, 2) {
                let home = first.filter(|_| times == 1).map(|first| base + first as usize);
                home.into_iter().for_each(|home| sizes[home].0 += 1.0);
                homes.push(home);
            }
            hard.extend(faults);
        }
        Estimate { length, hard, homes, sizes }
    }

    /// What `seed` seems to leave with the phase shifter in hand, and then its last useful pattern.
    fn left(&self, estimate: &Estimate, seed: Bits) -> (u64, Option<u64>) {
        let Estimate { length, hard, homes, sizes } = estimate;
        let firsts = self.test.firsts(hard, &self.source.patterns(&Session::random(seed, *length)));
        let mut left = vec![0.0; sizes.len()];
        let missed = firsts.iter().positions(Option::is_none);
        missed.clone().filter_map(|place| homes[place]).for_each(|home| left[home] += 1.0);
        let kept = left.iter().zip(sizes).filter(|(left, _)| **left > 0.0);
        let bits: f64 = kept.map(|(left, (all, bits))| bits * f64::sqrt(left / all)).sum();
        ((16.0 * bits) as u64 + missed.count() as u64, firsts.into_iter().flatten().max())
    }
}
