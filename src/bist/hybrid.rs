//! Hybrid self-test: chooses the seed, and the point at which stored patterns take over.
//!
//! Every point that is compared has a real set of stored patterns. A ladder of lengths gives the first
//! ones, and ever smaller steps around the best give more. Seeds are far too many for that, so an
//! estimate picks the few that get a set.

use itertools::Itertools;

use super::program::{Session, Stored};
use super::source::Source;
use crate::diagnostic::Diagnostic;
use crate::fault::{TopUp, WiredTest};
use crate::gf2::linear::Bits;
use crate::random::Random;

/// In hundredths of the length, and whether other seeds are tried first.
const STEPS: [(u64, bool); 8] = [
    (50, false),
    (30, true),
    (20, false),
    (12, true),
    (8, false),
    (5, true),
    (3, false),
    (1, false),
];
/// The gates that one search for seeds may evaluate, and the most seeds that it tries.
const SEED_WORK: u64 = 12_000_000;
const MOST_SEEDS: u64 = 3000;
const FINALISTS: usize = 5;
/// In a larger circuit, only the last steps compact their patterns fully.
const LARGE: usize = 15_000;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// The least sum of random patterns and so many times the stored bytes.
    Cost(u64),
    /// The least time within so many stored bits. The stored patterns of all tests take turns.
    Time(u64),
}

#[derive(Clone)]
pub(super) struct Point {
    pub seed: Bits,
    pub random: u64,
    /// The widest first.
    pub stored: Vec<Stored>,
    pub price: Price,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Price {
    pub bits: u64,
    pub bytes: u64,
    pub cycles: u64,
    /// Those of the stored patterns alone.
    pub stored_cycles: u64,
}

/// The search of one test.
pub(super) struct Explorer<'a> {
    source: &'a Source<'a>,
    test: &'a WiredTest,
    top_up: &'a TopUp<'a>,
    settings: Settings,
    /// Each reach of a member, falling, with the testable faults of the members that have it.
    classes: Vec<(usize, Vec<usize>)>,
    random: Random,
    points: Vec<Point>,
    tried: Vec<(Bits, u64, u32)>,
}

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub width: usize,
    pub most_patterns: u64,
    /// The cycles of a random and of a stored pattern.
    pub cycles: (u64, u64),
    pub seed: u64,
    pub effort: u32,
}

/// A point for each test.
pub(super) fn search(mut explorers: Vec<Explorer>, goal: Goal) -> Result<Vec<Point>, Diagnostic> {
    let seeds = explorers.iter_mut().map(Explorer::draw).collect_vec();
    let mut length = explorers.iter().map(|it| it.settings.most_patterns).max().unwrap_or(1);
    loop {
        explorers.iter_mut().zip(&seeds).for_each(|(it, &seed)| it.evaluate(seed, length, 0));
        let (chosen, _) = choose(&explorers, goal);
        if length == 1 || chosen.iter().all(|point| point.random > 2 * length) {
            break;
        }
        length = length.div_ceil(3);
    }
    for (round, (step, tries_seeds)) in STEPS.into_iter().enumerate() {
        let (chosen, _) = choose(&explorers, goal);
        let end = chosen.iter().map(|point| point.price.cycles).max().unwrap_or(0);
        for (explorer, Point { seed, random, price, .. }) in explorers.iter_mut().zip(chosen) {
            let is_quick = explorer.test.size() > LARGE && round + 2 < STEPS.len();
            let effort = if is_quick { 0 } else { explorer.settings.effort };
            let change = (random * step).div_ceil(100);
            // A test that ends early can trade that time for memory, which another may use.
            let slack = (end - price.cycles) / explorer.settings.cycles.0;
            let slack = if matches!(goal, Goal::Time(_)) { slack } else { 0 };
            for length in [random, random - change, random + change.max(slack)] {
                explorer.evaluate(seed, length, effort);
            }
            if tries_seeds {
                // Without stored patterns, a better seed can only show in a shorter test.
                let length = if price.bits == 0 { random - change } else { random };
                for seed in explorer.promising_seeds(length.max(1)) {
                    explorer.evaluate(seed, random, effort);
                }
            }
        }
    }
    match (choose(&explorers, goal), goal) {
        ((chosen, false), Goal::Time(limit)) => {
            let bits: u64 = chosen.iter().map(|point| point.price.bits).sum();
            let message = format!("the stored patterns need {bits} bits, but the limit is {limit}");
            Err(Diagnostic::error("memory_limit", message)
                .help("raise the limit, or allow more `patterns`"))
        }
        ((chosen, _), _) => Ok(chosen),
    }
}

/// The best points, and whether they are within the limit.
fn choose(explorers: &[Explorer], goal: Goal) -> (Vec<Point>, bool) {
    let (places, fits) = match goal {
        Goal::Cost(weight) => {
            let cost =
                |point: &Point| (point.random + weight * point.price.bytes, point.price.bits);
            let best = explorers.iter().filter_map(|it| it.points.iter().position_min_by_key(cost));
            (best.collect(), true)
        }
        Goal::Time(limit) => {
            let prices = explorers.iter().map(|it| it.points.iter().map(|it| it.price).collect());
            quickest(&prices.collect_vec(), limit)
        }
    };
    (explorers.iter().zip(places).map(|(it, place)| it.points[place].clone()).collect(), fits)
}

/// The time of tests that run side by side, but for their stored patterns.
pub(super) fn shared_time(prices: impl Iterator<Item = Price> + Clone) -> u64 {
    let bus = prices.clone().map(|price| price.stored_cycles).sum();
    prices.map(|price| price.cycles).fold(bus, u64::max)
}

/// A price of each test: the least time within `limit`, or failing that the least memory.
pub(super) fn quickest(prices: &[Vec<Price>], limit: u64) -> (Vec<usize>, bool) {
    let within = |end: u64| -> Option<Vec<usize>> {
        let smallest = |prices: &Vec<Price>| {
            let early = prices.iter().positions(|price| price.cycles <= end);
            early.min_by_key(|&place| (prices[place].bits, prices[place].cycles))
        };
        prices.iter().map(smallest).collect()
    };
    let score = |places: &Vec<usize>| {
        let chosen = prices.iter().zip(places).map(|(prices, &place)| prices[place]);
        let bits: u64 = chosen.clone().map(|price| price.bits).sum();
        (bits.saturating_sub(limit), shared_time(chosen), bits)
    };
    let choices = prices.iter().flatten().filter_map(|price| within(price.cycles));
    let best = choices.min_by_key(score).unwrap_or_default();
    let fits = score(&best).0 == 0;
    (best, fits)
}

impl<'a> Explorer<'a> {
    pub fn new(
        source: &'a Source<'a>,
        test: &'a WiredTest,
        top_up: &'a TopUp<'a>,
        settings: Settings,
    ) -> Self {
        let hookup = source.hookup;
        let members = || hookup.members.iter().map(|it| hookup.reach(it)).zip(&test.faults);
        let class = |reach: usize| {
            let faults = members().filter(|it| it.0 == reach).flat_map(|it| it.1.clone());
            (reach, top_up.testable(faults))
        };
        let classes = members().map(|it| it.0).sorted().rev().dedup().map(class).collect();
        let random = Random::new(!settings.seed);
        Self { source, test, top_up, settings, classes, random, points: vec![], tried: vec![] }
    }

    fn draw(&mut self) -> Bits {
        Bits::random(self.settings.width, &mut self.random)
    }

    /// Adds the point of at most `length` random patterns.
    fn evaluate(&mut self, seed: Bits, length: u64, effort: u32) {
        let length = length.clamp(1, self.settings.most_patterns);
        if self.tried.contains(&(seed, length, effort)) {
            return;
        }
        self.tried.push((seed, length, effort));
        let (test, session) = (self.test, Session::random(seed, length));
        let firsts = test.firsts(&test.all_faults(), &self.source.patterns(&session));
        let (mut stored, mut random, mut price) = (Vec::<Stored>::new(), 1, Price::default());
        let mut open = self.classes.iter().map(|(_, faults)| faults.clone()).collect_vec();
        let missed = |faults: &[usize]| {
            faults.iter().copied().filter(|&fault| firsts[fault].is_none()).collect_vec()
        };
        for (class, &(channels, _)) in self.classes.iter().enumerate() {
            let own = missed(&open[class]);
            let mut patterns = self.top_up.cover(&own, effort);
            let narrower = missed(&open[class + 1..].concat()).into_iter().sorted().collect_vec();
            if !own.is_empty() && !narrower.is_empty() {
                patterns = self.top_up.enrich(&patterns, &own, &narrower);
            }
            open[class..].iter_mut().for_each(|faults| *faults = test.missed(faults, &patterns));
            random =
                open[class].iter().filter_map(|&it| Some(firsts[it]? + 1)).fold(random, u64::max);
            let (count, bits) = (patterns.len() as u64, self.source.hookup.bits(channels));
            price.bits += count * bits;
            price.bytes += count * bits.div_ceil(8);
            price.stored_cycles += count * self.settings.cycles.1;
            stored.extend((count > 0).then_some(Stored { channels, patterns }));
        }
        price.cycles = random * self.settings.cycles.0 + price.stored_cycles;
        self.points.push(Point { seed, random, stored, price });
    }

    /// Seeds whose first `length` patterns seem to leave the least to store.
    ///
    /// The faults that may be left are covered once. A pattern of that set is taken to stay as far as the
    /// faults do that only it detects, though the first few of them count the most.
    fn promising_seeds(&mut self, length: u64) -> Vec<Bits> {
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
        let work = self.test.size() as u64 * length.div_ceil(512);
        let tries = (SEED_WORK / work).min(MOST_SEEDS).min(16 + 8 * hard.len() as u64).max(2);
        let seeds = (0..tries * u64::from(self.settings.effort)).map(|_| self.draw()).collect_vec();
        let estimate = |&seed: &Bits| {
            let firsts =
                self.test.firsts(&hard, &self.source.patterns(&Session::random(seed, length)));
            let mut left = vec![0.0; sizes.len()];
            let missed = firsts.iter().positions(Option::is_none);
            missed.clone().filter_map(|place| homes[place]).for_each(|home| left[home] += 1.0);
            let kept = left.iter().zip(&sizes).filter(|(left, _)| **left > 0.0);
            let bits: f64 = kept.map(|(left, (all, bits))| bits * f64::sqrt(left / all)).sum();
            ((16.0 * bits) as u64 + missed.count() as u64, firsts.into_iter().max())
        };
        let finalists = if self.test.size() > LARGE { 2 } else { FINALISTS };
        seeds.into_iter().sorted_by_cached_key(estimate).take(finalists).collect()
    }
}
