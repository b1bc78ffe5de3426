//! Packs the targets into few patterns.
//!
//! The first set is greedy: each pattern takes on as many targets as it can, the hardest first.
//! Each further round goes through the set again. A pattern keeps only what no later one detects,
//! and uses the room that this leaves for targets that are the reason for the weakest patterns.

use std::cmp::Reverse;

use itertools::Itertools;

use super::classify::start_with;
use super::guide::Guide;
use super::search::{Outcome, Search};
use crate::fault::Vector;
use crate::fault::circuit::{Circuit, Target};
use crate::fault::simulate::{Kernel, simulate};
use crate::random::Random;

pub(crate) fn knob(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |it| it.parse().unwrap())
}

pub(super) struct Packer<'a> {
    circuit: &'a Circuit,
    /// Sorted by node.
    targets: &'a [Target],
    search: Search<'a>,
    kernel: Kernel<'a, u64>,
    random: Random,
    /// The targets that the patterns of this round have yet to detect, in order, and as a set.
    live: Vec<u32>,
    is_live: Vec<bool>,
    patterns: Vec<Vec<bool>>,
}

impl<'a> Packer<'a> {
    pub fn new(circuit: &'a Circuit, guide: &'a Guide, targets: &'a [Target], seed: u64) -> Self {
        Self {
            circuit,
            targets,
            search: Search::new(circuit, guide),
            kernel: Kernel::new(circuit),
            random: Random::new(seed),
            live: Vec::new(),
            is_live: Vec::new(),
            patterns: Vec::new(),
        }
    }

    /// `order` has the hardest target first.
    pub fn pack(mut self, order: &[u32]) -> Vec<Vec<bool>> {
        let t = std::time::Instant::now();
        let mut patterns = self.first_round(order.to_vec());
        if knob("V", 0) > 0 {
            eprint!("[{} {:?} {}k] ", patterns.len(), t.elapsed(), self.search.steps() / 1000);
        }
        for _ in 0..knob("R", 10) {
            patterns = self.next_round(patterns, order);
            if knob("V", 0) > 0 {
                eprint!("{} ", patterns.len());
            }
        }
        if knob("V", 0) > 0 {
            eprint!("[{:?} {}k] ", t.elapsed(), self.search.steps() / 1000);
        }
        patterns
    }

    fn start_round(&mut self) {
        self.live = (0..self.targets.len() as u32).collect();
        self.is_live = vec![true; self.targets.len()];
    }

    fn first_round(&mut self, mut waiting: Vec<u32>) -> Vec<Vec<bool>> {
        self.start_round();
        while let Some((&first, others)) = waiting.split_first() {
            let bits = (0..self.circuit.width).map(|_| self.random.bit()).collect_vec();
            self.search.pattern.load(&bits);
            let target = &self.targets[first as usize];
            if start_with(self.circuit, &mut self.search, target) == Outcome::Found {
                self.take_on(others, knob("F1", 200) as u32);
                self.finish_pattern();
            }
            waiting.retain(|&target| target != first && self.is_live[target as usize]);
        }
        std::mem::take(&mut self.patterns)
    }

    fn next_round(&mut self, mut patterns: Vec<Vec<bool>>, order: &[u32]) -> Vec<Vec<bool>> {
        let vector = Vector::fastest();
        let rare = knob("RARE", 1) as u32;
        let detections = simulate(self.circuit, self.targets, &patterns, rare + 1, vector);
        let mut essentials = vec![0; patterns.len()];
        for detection in detections.iter().filter(|detection| detection.times == 1) {
            detection.first.into_iter().for_each(|first| essentials[first as usize] += 1);
        }
        let ranked =
            patterns.into_iter().zip(essentials).sorted_by_key(|&(_, count)| Reverse(count));
        patterns = ranked.map(|(pattern, _)| pattern).collect();

        // A target's keeper is the last of the strong patterns to detect it, or else the first weak one.
        let strong = patterns.len() - (patterns.len() * knob("W", 20) as usize).div_ceil(100);
        if knob("SH", 0) > 0 {
            for i in 1..strong {
                let j = self.random.below(i + 1);
                patterns.swap(i, j);
            }
        }
        patterns[..strong].reverse();
        let keepers = simulate(self.circuit, self.targets, &patterns, 1, vector);
        patterns[..strong].reverse();
        let keeper = |target: u32| {
            let first = keepers[target as usize].first? as usize;
            Some(if first < strong { strong - 1 - first } else { first })
        };
        let mut duties = vec![Vec::new(); patterns.len()];
        for &target in order {
            keeper(target).into_iter().for_each(|keeper| duties[keeper].push(target));
        }
        let all = knob("ALL", 0) > 0;
        let movable = duties
            .iter()
            .enumerate()
            .rev()
            .flat_map(|(index, duty)| duty.iter().map(move |&it| (index, it)));
        let mut wishes = movable
            .filter(|&(index, it)| index >= strong || all && detections[it as usize].times <= rare)
            .map(|(_, it)| it)
            .collect_vec();

        self.start_round();
        for (pattern, duty) in patterns.iter().zip(&mut duties) {
            duty.retain(|&target| self.is_live[target as usize]);
            if duty.is_empty() {
                continue;
            }
            self.search.release();
            self.search.pattern.load(pattern);
            for &target in duty.iter() {
                assert!(self.search.keep(&self.targets[target as usize]), "it was simulated");
                self.is_live[target as usize] = false;
            }
            wishes.retain(|&target| self.is_live[target as usize]);
            self.take_on(&wishes, knob("F2", 100) as u32);
            self.finish_pattern();
        }
        std::mem::take(&mut self.patterns)
    }

    /// Adds what it can of `wishes` to the pattern in hand, until `failures` searches have failed.
    fn take_on(&mut self, wishes: &[u32], mut failures: u32) {
        let conflicts = knob("C", 10) as u32;
        for &wish in wishes {
            let target = &self.targets[wish as usize];
            if self.search.is_promising(target)
                && self.search.add(target, conflicts) != Outcome::Found
            {
                failures -= 1;
                if failures == 0 {
                    break;
                }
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
    }
}
