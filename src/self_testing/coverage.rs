//! The stuck-at faults of a unit's gates, and which of them its patterns detect.
//!
//! A fault counts once it has changed an output that a signature register takes in.

use std::cell::OnceCell;
use std::collections::HashSet;

use itertools::Itertools;

use super::circuit::Probe;
use crate::fault::{FaultModel, Fill, ScanTest, Site, Status, TestSet, Vector};
use crate::netlist::{Chains, Gate, NetId, Netlist};
use crate::verilog::Direction;

/// A unit's gates. If it takes several sessions, each has a further input that shows its outputs.
pub(super) struct Masked {
    netlist: Netlist,
    masks: Vec<NetId>,
    gates: HashSet<NetId>,
    chains: Chains,
}

impl Masked {
    /// No two of the `probes` observe the same output.
    pub fn new(netlist: &Netlist, probes: &[&Probe]) -> Self {
        let mut netlist = netlist.clone();
        let (mut masks, mut gates) = (Vec::new(), HashSet::new());
        let mut outputs = netlist.port_bits(Direction::Output).collect_vec();
        for probe in probes.iter().filter(|_| probes.len() > 1) {
            let mask = netlist.add_input("observed");
            for bit in probe.observed.iter().cloned().flatten() {
                outputs[bit] =
                    netlist.add_gate(outputs[bit], "observed", Gate::And, &[outputs[bit], mask]);
                gates.insert(outputs[bit]);
            }
            masks.push(mask);
        }
        let ports = netlist.ports.iter_mut().filter(|port| port.direction == Direction::Output);
        ports.flat_map(|port| &mut port.bits).set_from(outputs);
        netlist.levelise().expect("nothing new feeds back");
        Self { netlist, masks, gates, chains: Chains(Vec::new()) }
    }
}

pub(super) struct Faults<'a> {
    test: ScanTest<'a>,
    masks: usize,
    /// The places in the test's list of those that are not faults of a mask.
    own: Vec<usize>,
    /// Only a unit that resists random patterns needs it.
    generated: OnceCell<TestSet>,
}

impl<'a> Faults<'a> {
    pub fn new(unit: &'a Masked) -> Self {
        let test = ScanTest::new(&unit.netlist, &unit.chains, FaultModel::StuckAt);
        let own = test.faults.iter().positions(|fault| match fault.site {
            Site::Stem(net) => {
                !(unit.masks.contains(&net) || fault.level && unit.gates.contains(&net))
            }
            Site::Pin(gate, pin) => pin == 0 || !unit.gates.contains(&gate),
            _ => true,
        });
        Self { own: own.collect(), test, masks: unit.masks.len(), generated: OnceCell::new() }
    }

    pub fn count(&self) -> usize {
        self.own.len()
    }

    /// For each fault, the first of the `patterns` that detects it in the unit's session `turn`.
    pub fn firsts(&self, turn: usize, patterns: &[Vec<bool>]) -> Vec<Option<usize>> {
        let masks = (0..self.masks).map(|mask| mask == turn).collect_vec();
        let patterns = patterns.iter().map(|it| [&it[..], &masks].concat()).collect_vec();
        let firsts = self.test.simulate(&patterns, Vector::Plain);
        self.own.iter().map(|&fault| firsts[fault].map(|first| first as usize)).collect()
    }

    fn generated(&self) -> &TestSet {
        self.generated.get_or_init(|| self.test.generate(Fill::Random, 1))
    }

    /// Patterns of which one detects each fault that has a test.
    pub fn vectors(&self) -> Vec<Vec<bool>> {
        let patterns = self.generated().patterns.iter();
        patterns.map(|pattern| pattern[..pattern.len() - self.masks].to_vec()).collect()
    }

    /// How many are not proved to be redundant.
    pub fn detectable(&self, detected: &[bool]) -> usize {
        let is_redundant = |fault: usize| self.generated().statuses[fault] == Status::Redundant;
        self.own
            .iter()
            .zip(detected)
            .filter(|&(&fault, &seen)| seen || !is_redundant(fault))
            .count()
    }
}
