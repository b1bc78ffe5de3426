//! Test generation for the faults that a self-test's random patterns leave: short sets for any subset,
//! and the few bits that one fault needs.

use itertools::Itertools;

use super::classify::{self, Class, Examples};
use super::compact::Packer;
use super::cubes::Tracer;
use super::guide::Guide;
use super::search::{Outcome, Search};
use crate::fault::WiredTest;
use crate::fault::circuit::Target;
use crate::random::Random;

const CONFLICTS: u32 = 50;

/// Bits of a pattern with their values. Any pattern that has them detects the fault.
pub(crate) type Cube = Vec<(usize, bool)>;

pub(crate) struct TopUp<'a> {
    test: &'a WiredTest,
    guide: Guide,
    /// The class of each fault, and the target that earned it.
    classes: Vec<(Class, Option<Target>)>,
    examples: Option<Examples>,
    seed: u64,
}

impl<'a> TopUp<'a> {
    /// Settles which of `faults` have a test. Only those can be aimed at.
    pub fn new(test: &'a WiredTest, faults: &[usize], seed: u64, effort: u32) -> Self {
        let (guide, targets) = (Guide::new(&test.circuit), test.select(faults));
        let mut classes = vec![(Class::Undecided, None); test.targets_of.len()];
        faults.iter().for_each(|&fault| classes[fault].0 = Class::Redundant);
        let (found, examples) = (!targets.is_empty())
            .then(|| classify::classify(&test.circuit, &guide, &targets, seed, effort))
            .unzip();
        for (&target, class) in targets.iter().zip(found.into_iter().flatten()) {
            let best = &mut classes[faults[target.fault as usize]];
            if class < best.0 {
                *best = (class, Some(target));
            }
        }
        Self { test, guide, classes, examples, seed }
    }

    pub fn is_redundant(&self, fault: usize) -> bool {
        self.classes[fault].0 == Class::Redundant
    }

    /// Of a fault that has a test: how many of 2,048 random patterns detect it, counted up to 64.
    pub fn ease(&self, fault: usize) -> Option<u32> {
        match self.classes[fault].0 {
            Class::Testable { times, .. } => Some(times),
            Class::Undecided | Class::Redundant => None,
        }
    }

    pub fn testable(&self, faults: impl IntoIterator<Item = usize>) -> Vec<usize> {
        faults.into_iter().filter(|&fault| self.ease(fault).is_some()).collect()
    }

    /// Few patterns that detect all of `faults`. An `effort` of zero takes the first set.
    pub fn cover(&self, faults: &[usize], effort: u32) -> Vec<Vec<bool>> {
        if faults.is_empty() {
            return Vec::new();
        }
        let (faults, targets, order) = self.arrange(faults);
        let packer = Packer::new(&self.test.circuit, &self.guide, &targets, self.seed);
        packer.pack(&order, |target| self.example(faults[target as usize]), effort)
    }

    /// `patterns` detect `kept`. The result does too, and what it can of `wishes`, which is sorted.
    pub fn enrich(
        &self,
        patterns: &Vec<Vec<bool>>,
        kept: &[usize],
        wishes: &[usize],
    ) -> Vec<Vec<bool>> {
        let (faults, targets, mut order) = self.arrange(&[kept, wishes].concat());
        order.retain(|&target| wishes.binary_search(&faults[target as usize]).is_ok());
        Packer::new(&self.test.circuit, &self.guide, &targets, self.seed).enrich(patterns, order)
    }

    pub fn cubes(&self) -> Cubes<'_> {
        let circuit = &self.test.circuit;
        Cubes {
            top_up: self,
            search: Search::new(circuit, &self.guide),
            tracer: Tracer::new(circuit, &self.guide),
        }
    }

    /// The faults and their targets in the order of the nodes, and their places from the hardest on.
    fn arrange(&self, faults: &[usize]) -> (Vec<usize>, Vec<Target>, Vec<u32>) {
        let pairs = faults.iter().filter_map(|&fault| Some((fault, self.classes[fault].1?)));
        let (faults, targets): (Vec<_>, Vec<_>) = pairs.sorted_by_key(|(_, it)| it.node).unzip();
        let mut random = Random::new(self.seed);
        let mut order = (0..faults.len() as u32).collect_vec();
        order.sort_by_cached_key(|&place| (self.ease(faults[place as usize]), random.word()));
        (faults, targets, order)
    }

    fn example(&self, fault: usize) -> Vec<bool> {
        match (self.classes[fault].0, &self.examples) {
            (Class::Testable { example, .. }, Some(examples)) => examples.pattern(example),
            _ => unreachable!("only a fault with a test is aimed at"),
        }
    }
}

pub(crate) struct Cubes<'a> {
    top_up: &'a TopUp<'a>,
    search: Search<'a>,
    tracer: Tracer<'a>,
}

impl Cubes<'_> {
    /// Takes `pattern` in hand.
    pub fn load(&mut self, pattern: &[bool]) {
        self.search.start(pattern);
    }

    /// What `fault` needs of the pattern in hand, which detects it.
    pub fn needed(&mut self, fault: usize) -> Cube {
        let (test, pattern, mut needs) = (self.top_up.test, &mut self.search.pattern, Vec::new());
        let mut targets = test.targets_of[fault].iter().map(|&it| &test.targets[it as usize]);
        assert!(targets.any(|target| pattern.explain(target, &mut needs)), "it was simulated");
        let bits = self.tracer.trace(pattern, needs);
        bits.into_iter().map(|bit| (bit, pattern.bits()[bit])).collect()
    }

    /// A cube for a fault with a test, which agrees with `pattern` where that comes easily.
    pub fn near(&mut self, fault: usize, pattern: &[bool]) -> Cube {
        self.load(pattern);
        let target = self.top_up.classes[fault].1;
        if target.is_none_or(|target| self.search.find(&target, CONFLICTS) != Outcome::Found) {
            self.load(&self.top_up.example(fault));
        }
        self.needed(fault)
    }

    /// The smallest of a few cubes for a fault with a test.
    pub fn small(&mut self, fault: usize) -> Cube {
        let mut random = Random::new(self.top_up.seed ^ fault as u64);
        let width = self.top_up.test.circuit.width;
        let tries =
            (0..3).map(|_| self.near(fault, &(0..width).map(|_| random.bit()).collect_vec()));
        tries.min_by_key(Vec::len).unwrap_or_default()
    }
}
