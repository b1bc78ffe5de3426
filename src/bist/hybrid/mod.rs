//! Hybrid self-test: chooses the seed, and the point at which stored patterns take over.
//!
//! Every point that is compared has a real set of stored patterns. A ladder of lengths gives the first
//! ones, and ever smaller steps around the best give more. Seeds are far too many for that, so an
//! estimate picks the few that get a set, and tunes the phase shifter for the best of them.

mod explorer;
mod starts;

use itertools::Itertools;

pub(super) use self::explorer::{Explorer, Settings};
use super::generator::Shifter;
use super::program::Stored;
use crate::diagnostic::Diagnostic;
use crate::gf2::linear::Bits;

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
/// In a larger circuit, only the last steps compact their patterns fully.
const LARGE: usize = 15_000;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// The least sum of random patterns and so many times the stored bytes.
    Cost(u64),
    /// The least time within so many stored bits. The stored patterns of all tests take turns.
    Time(u64),
}

/// What decides the random patterns.
#[derive(Clone, PartialEq)]
pub(super) struct Start {
    pub seed: Bits,
    pub shifter: Shifter,
}

#[derive(Clone)]
pub(super) struct Point {
    pub start: Start,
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

/// A point for each test.
pub(super) fn search(mut explorers: Vec<Explorer>, goal: Goal) -> Result<Vec<Point>, Diagnostic> {
    let starts = explorers.iter_mut().map(Explorer::draw).collect_vec();
    let mut length = explorers.iter().map(|it| it.settings.most_patterns).max().unwrap_or(1);
    loop {
        explorers.iter_mut().zip(&starts).for_each(|(it, start)| it.evaluate(start, length, 0));
        let (chosen, _) = choose(&explorers, goal);
        if length == 1 || chosen.iter().all(|point| point.random > 2 * length) {
            break;
        }
        length = length.div_ceil(3);
    }
    for (round, (step, tries_seeds)) in STEPS.into_iter().enumerate() {
        let (chosen, _) = choose(&explorers, goal);
        let end = chosen.iter().map(|point| point.price.cycles).max().unwrap_or(0);
        for (explorer, Point { start, random, price, .. }) in explorers.iter_mut().zip(chosen) {
            let is_quick = explorer.test.size() > LARGE && round + 2 < STEPS.len();
            let effort = if is_quick { 0 } else { explorer.settings.effort };
            let change = (random * step).div_ceil(100);
            // A test that ends early can trade that time for memory, which another may use.
            let slack = (end - price.cycles) / explorer.settings.cycles.0;
            let slack = if matches!(goal, Goal::Time(_)) { slack } else { 0 };
            for length in [random, random - change, random + change.max(slack)] {
                explorer.evaluate(&start, length, effort);
            }
            if tries_seeds {
                // Without stored patterns, a better seed can only show in a shorter test.
                let length = if price.bits == 0 { random - change } else { random };
                for other in explorer.promising(&start, length.max(1)) {
                    explorer.evaluate(&other, random, effort);
                }
            }
        }
    }
    match (choose(&explorers, goal), goal) {
        ((chosen, false), Goal::Time(limit)) => {
            let bits: u64 = chosen.iter().map(|point| point.price.bits).sum();
            let message = format!("the stored patterns need {bits} bits, but the limit is {limit}");
            Err(Diagnostic::error("stored_pattern_limit", message)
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
