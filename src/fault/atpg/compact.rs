//! Packs the targets into few patterns.
//!
//! The first set is greedy: each pattern takes on as many targets as it can, the hardest first.
//! Each further round goes through the set in a new order, with the weakest patterns last. A pattern
//! keeps only what no later one detects. It uses the room that this leaves for the targets that only
//! a later pattern detects, and one that is left with none is dropped. So the set never grows.

use std::cmp::Reverse;

use itertools::Itertools;

use super::guide::Guide;
use super::search::{Outcome, Search};
use crate::fault::Vector;
use crate::fault::circuit::{Circuit, Target};
use crate::fault::simulate::{Kernel, simulate};
use crate::random::Random;

/// The conflicts that a target may cost before it is left for another pattern.
const CONFLICTS: u32 = 10;
/// The searches that may fail before a pattern counts as full.
const FAILURES: u32 = 60;
/// A target on which the search has given up more often than this is tried ever more rarely.
const STALLS: usize = 4;
/// One pattern in so many is weak.
const WEAK: usize = 20;
/// The rounds end when this many in a row have saved nothing, or when their steps are used up.
const PATIENCE: u32 = 12;
const STEPS_PER_TARGET: u64 = 600;
const LEAST_ROUNDS: u32 = 2;

pub(super) struct Packer<'a> {
    circuit: &'a Circuit,
    /// Sorted by node.
    targets: &'a [Target],
    search: Search<'a>,
    kernel: Kernel<'a, u64>,
    random: Random,
    /// How often the search gave up on each target.
    stalls: Vec<usize>,
    /// The targets that the patterns of this round have yet to detect, in order, and as a set.
    live: Vec<u32>,
    is_live: Vec<bool>,
    patterns: Vec<Vec<bool>>,
    /// The patterns of all rounds.
    simulated: u64,
}

impl<'a> Packer<'a> {
    pub fn new(circuit: &'a Circuit, guide: &'a Guide, targets: &'a [Target], seed: u64) -> Self {
        Self {
            circuit,
            targets,
            search: Search::new(circuit, guide),
            kernel: Kernel::new(circuit),
            random: Random::new(seed),
            stalls: vec![0; targets.len()],
            live: Vec::new(),
            is_live: Vec::new(),
            patterns: Vec::new(),
            simulated: 0,
        }
    }

    /// `order` has the hardest target first, and `example` gives a test for each.
    pub fn pack(
        mut self,
        order: &[u32],
        example: impl Fn(u32) -> Vec<bool>,
        effort: u32,
    ) -> Vec<Vec<bool>> {
        let mut patterns = self.first_round(order.to_vec(), example);
        let last_step = self.steps() + STEPS_PER_TARGET * u64::from(effort) * order.len() as u64;
        let (mut rounds, mut in_vain) = (0, 0);
        while in_vain < PATIENCE * effort && (rounds < LEAST_ROUNDS || self.steps() < last_step) {
            let before = patterns.len();
            patterns = self.next_round(patterns, order);
            in_vain = if patterns.len() < before { 0 } else { in_vain + 1 };
            rounds += 1;
        }
        patterns
    }

    /// Changes `patterns` so that they detect what they can of `wishes`, and still all other targets.
    pub fn enrich(mut self, patterns: &Vec<Vec<bool>>, mut wishes: Vec<u32>) -> Vec<Vec<bool>> {
        let mut keepers = simulate(self.circuit, self.targets, patterns, 1, Vector::fastest());
        wishes.iter().for_each(|&wish| keepers[wish as usize].first = None);
        let mut duties = vec![Vec::new(); patterns.len()];
        for (target, keeper) in keepers.iter().enumerate() {
            keeper.first.into_iter().for_each(|first| duties[first as usize].push(target));
        }
        self.start_round();
        for (pattern, duty) in patterns.iter().zip(duties) {
            self.search.start(pattern);
            for target in duty.into_iter().filter(|&target| self.is_live[target]) {
                assert!(self.search.keep(&self.targets[target]), "it was simulated");
            }
            wishes.retain(|&target| self.is_live[target as usize]);
            self.take_on(&wishes);
            self.finish_pattern();
        }
        self.patterns
    }

    /// Simulating a node takes about half as long as a step of the search.
    fn steps(&self) -> u64 {
        self.search.steps() + self.simulated * self.circuit.nodes.len() as u64 / 2
    }

    fn start_round(&mut self) {
        self.live = (0..self.targets.len() as u32).collect();
        self.is_live = vec![true; self.targets.len()];
    }

    fn first_round(
        &mut self,
        mut waiting: Vec<u32>,
        example: impl Fn(u32) -> Vec<bool>,
    ) -> Vec<Vec<bool>> {
        self.start_round();
        while let Some((&first, others)) = waiting.split_first() {
            let bits = (0..self.circuit.width).map(|_| self.random.bit()).collect_vec();
            self.search.start(&bits);
            let target = &self.targets[first as usize];
            if self.search.add(target, CONFLICTS) != Outcome::Found {
                self.search.start(&example(first));
                assert!(self.search.keep(target), "it was simulated");
            }
            self.take_on(others);
            self.finish_pattern();
            waiting.retain(|&target| self.is_live[target as usize]);
        }
        std::mem::take(&mut self.patterns)
    }

    fn next_round(&mut self, patterns: Vec<Vec<bool>>, order: &[u32]) -> Vec<Vec<bool>> {
        let detections = simulate(self.circuit, self.targets, &patterns, 2, Vector::fastest());
        let mut essentials = vec![0; patterns.len()];
        for detection in detections.iter().filter(|detection| detection.times == 1) {
            detection.first.into_iter().for_each(|first| essentials[first as usize] += 1);
        }
        let ranked = patterns.into_iter().zip(essentials).sorted_by_key(|&(_, it)| Reverse(it));
        let mut patterns = ranked.map(|(pattern, _)| pattern).collect_vec();
        let strong = patterns.len() - patterns.len().div_ceil(WEAK);
        (1..strong).for_each(|place| patterns.swap(place, self.random.below(place + 1)));

        // A target is the duty of the last strong pattern to detect it, or else of the first weak one.
        let keepers = simulate(self.circuit, self.targets, &patterns, 1, Vector::fastest());
        let mut duties = vec![Vec::new(); patterns.len()];
        for &target in order {
            let keeper = keepers[target as usize].first;
            keeper.into_iter().for_each(|keeper| duties[keeper as usize].push(target));
        }
        patterns[..strong].reverse();
        duties[..strong].reverse();
        let is_essential = |&&target: &&u32| detections[target as usize].times == 1;
        let of_strong = duties[..strong].iter().rev().flatten().filter(is_essential);
        let mut wishes =
            duties[strong..].iter().rev().flatten().chain(of_strong).copied().collect_vec();

        self.start_round();
        for (pattern, duty) in patterns.iter().zip(&mut duties) {
            duty.retain(|&target| self.is_live[target as usize]);
            if duty.is_empty() {
                continue;
            }
            self.search.start(pattern);
            for &target in duty.iter() {
                assert!(self.search.keep(&self.targets[target as usize]), "it was simulated");
                self.is_live[target as usize] = false;
            }
            wishes.retain(|&target| self.is_live[target as usize]);
            self.take_on(&wishes);
            self.finish_pattern();
        }
        std::mem::take(&mut self.patterns)
    }

    /// Adds what it can of `wishes` to the pattern in hand.
    fn take_on(&mut self, wishes: &[u32]) {
        let mut failures = FAILURES;
        for &wish in wishes {
            let (target, stalls) = (&self.targets[wish as usize], &mut self.stalls[wish as usize]);
            if !self.search.is_promising(target)
                || *stalls > STALLS && self.random.below(*stalls) > STALLS
            {
                continue;
            }
            let outcome = self.search.add(target, CONFLICTS);
            *stalls += usize::from(outcome == Outcome::GaveUp);
            failures -= u32::from(outcome != Outcome::Found);
            if failures == 0 {
                break;
            }
        }
    }

    fn finish_pattern(&mut self) {
        let bits = self.search.pattern.bits();
        self.kernel.patterns().iter_mut().zip(bits).for_each(|(word, &bit)| *word = bit.into());
        self.kernel.evaluate();
        self.live.retain(|&target| self.is_live[target as usize]);
        self.kernel.detect(self.targets, &self.live, 1, |target, _| self.is_live[target] = false);
        self.patterns.push(bits.to_vec());
        self.simulated += 1;
    }
}
