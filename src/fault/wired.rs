//! Cores as a self-test sees them: every stimulus is one of the bits of a common pattern.

use std::ops::Range;

use itertools::Itertools;

use super::circuit::{self, Circuit, Target};
use super::simulate::{Kernel, simulate};
use super::{Fault, FaultModel, Patterns, ScanTest, Vector, list};
use crate::netlist::{Chains, Controls, FlipFlopId, Netlist};

/// One core. Each number is a bit of the pattern.
pub(crate) struct Wired<'a> {
    pub netlist: &'a Netlist,
    pub controls: Controls,
    pub chains: Vec<Vec<FlipFlopId>>,
    /// What is loaded into each flip-flop.
    pub state: Vec<usize>,
    /// The last one captures. With more than one, the faults are transition faults.
    pub cycles: Vec<Cycle>,
    /// For each flip-flop and then each output, a bit without which it stays low and shows nothing.
    pub enables: Vec<Option<usize>>,
}

pub(crate) struct Cycle {
    pub inputs: Vec<usize>,
    /// What enters each chain, unless the cycle captures.
    pub scan_in: Option<Vec<usize>>,
}

/// A fault goes by its place among those of all the cores.
pub(crate) struct WiredTest {
    /// Those of each core.
    pub faults: Vec<Range<usize>>,
    pub(super) circuit: Circuit,
    pub(super) targets: Vec<Target>,
    /// The targets of each fault.
    pub(super) targets_of: Vec<Vec<u32>>,
}

impl Wired<'_> {
    pub fn faults(&self) -> Vec<Fault> {
        list::collapsed(self.netlist, &self.controls, self.cycles.len() > 1)
    }

    /// Says of each fault whether it may lack a test only for what a test holds still or cannot see.
    pub fn hindered(&self) -> Vec<bool> {
        let is_timed = self.cycles.len() > 1;
        let model = if is_timed { FaultModel::LaunchOnCapture } else { FaultModel::StuckAt };
        list::hindered(&ScanTest::new(self.netlist, &Chains(Vec::new()), model))
    }
}

impl WiredTest {
    pub fn new(width: usize, cores: &[Wired]) -> Self {
        let lists = cores.iter().map(Wired::faults).collect_vec();
        let (circuit, targets) = circuit::unroll_wired(width, cores, &lists);
        let mut end = 0;
        let ranges = lists.iter().map(|list| {
            end += list.len();
            end - list.len()..end
        });
        let faults = ranges.collect();
        let mut targets_of = vec![Vec::new(); end];
        targets.iter().zip(0..).for_each(|(it, index)| targets_of[it.fault as usize].push(index));
        Self { faults, circuit, targets, targets_of }
    }

    pub fn all_faults(&self) -> Vec<usize> {
        (0..self.targets_of.len()).collect()
    }

    /// The gates that a simulation evaluates.
    pub fn size(&self) -> usize {
        self.circuit.nodes.len()
    }

    /// For each of `faults`, the first pattern that detects it.
    pub fn firsts(&self, faults: &[usize], patterns: &dyn Patterns) -> Vec<Option<u64>> {
        self.detections(faults, patterns, 1).into_iter().map(|(first, _)| first).collect()
    }

    /// Those of `faults` that no pattern detects.
    pub fn missed(&self, faults: &[usize], patterns: &dyn Patterns) -> Vec<usize> {
        let firsts = self.firsts(faults, patterns);
        firsts.iter().positions(Option::is_none).map(|place| faults[place]).collect()
    }

    /// The same, with how many patterns do, counted up to `enough`.
    pub fn detections(
        &self,
        faults: &[usize],
        patterns: &dyn Patterns,
        enough: u32,
    ) -> Vec<(Option<u64>, u32)> {
        let mut found = vec![(None, 0); faults.len()];
        if faults.is_empty() {
            return found;
        }
        let targets = self.select(faults);
        let vector = if patterns.count() <= 128 { Vector::Plain } else { Vector::fastest() };
        for (target, it) in
            targets.iter().zip(simulate(&self.circuit, &targets, patterns, enough, vector))
        {
            let (first, times) = &mut found[target.fault as usize];
            (*first, *times) = (it.first.into_iter().chain(*first).min(), it.times.max(*times));
        }
        found
    }

    /// The targets of `faults` in the order of their nodes, each with its fault's place in `faults`.
    pub(super) fn select(&self, faults: &[usize]) -> Vec<Target> {
        let of_fault = |(place, &fault): (usize, &usize)| {
            self.targets_of[fault].iter().map(move |&index| (index, place as u32))
        };
        let chosen = faults.iter().enumerate().flat_map(of_fault).sorted_unstable();
        chosen.map(|(index, fault)| Target { fault, ..self.targets[index as usize] }).collect()
    }

    /// Gives each group of 64 patterns a word for each flip-flop and then each output, core after core.
    /// What is not seen is zero.
    pub fn respond(&self, patterns: &dyn Patterns, mut each: impl FnMut(u64, &[u64])) {
        let mut kernel = Kernel::<u64>::new(&self.circuit);
        for group in 0..patterns.count().div_ceil(64) {
            patterns.group(group, kernel.patterns());
            kernel.evaluate();
            let outputs = self.circuit.outputs.iter().map(|&it| self.circuit.nodes[it as usize]);
            each(group, &outputs.map(|it| kernel.value(it.a) & kernel.value(it.b)).collect_vec());
        }
    }
}
