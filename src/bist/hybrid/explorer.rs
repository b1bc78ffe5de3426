//! The points that one test has tried, each with its stored patterns.

use itertools::Itertools;

use super::{Point, Price, Start};
use crate::bist::program::{Session, Stored};
use crate::bist::source::Source;
use crate::fault::{TopUp, WiredTest};
use crate::gf2::linear::Bits;
use crate::random::Random;

/// The search of one test.
pub(in crate::bist) struct Explorer<'a> {
    pub(super) source: Source<'a>,
    pub(super) test: &'a WiredTest,
    pub(super) top_up: &'a TopUp<'a>,
    pub(super) settings: Settings,
    /// Each reach of a member, falling, with the testable faults of the members that have it.
    pub(super) classes: Vec<(usize, Vec<usize>)>,
    pub(super) random: Random,
    pub(super) points: Vec<Point>,
    tried: Vec<(Start, u64, u32)>,
}

#[derive(Clone, Copy)]
pub(in crate::bist) struct Settings {
    pub separation: u64,
    pub most_patterns: u64,
    /// The cycles of a random and of a stored pattern.
    pub cycles: (u64, u64),
    pub seed: u64,
    pub effort: u32,
}

impl<'a> Explorer<'a> {
    pub fn new(
        source: Source<'a>,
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

    /// Another seed, with the phase shifter in hand.
    pub(super) fn draw(&mut self) -> Start {
        let seed = Bits::random(self.source.program.generator.width(), &mut self.random);
        Start { seed, shifter: self.source.shifter.clone() }
    }

    /// Adds the point of at most `length` random patterns.
    pub(super) fn evaluate(&mut self, start: &Start, length: u64, effort: u32) {
        let length = length.clamp(1, self.settings.most_patterns);
        if self.tried.contains(&(start.clone(), length, effort)) {
            return;
        }
        self.tried.push((start.clone(), length, effort));
        self.source.shifter.clone_from(&start.shifter);
        let (test, session) = (self.test, Session::random(start.seed, length));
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
        self.points.push(Point { start: start.clone(), random, stored, price });
    }
}
