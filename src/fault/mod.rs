//! Faults of a full-scan netlist: their list, their simulation, and patterns that detect them.

mod atpg;
mod circuit;
mod coverage;
pub(crate) mod list;
mod patterns;
mod queue;
mod simulate;
#[cfg(test)]
mod tests;
mod wired;

pub(crate) use atpg::{Cube, Cubes, Fill, Status, TestSet, TopUp};
pub(crate) use coverage::Coverage;
pub(crate) use list::{Fault, Site};
pub(crate) use patterns::{Layout, Patterns, RandomPatterns};
pub(crate) use simulate::Vector;
pub(crate) use wired::{Cycle, Wired, WiredTest};

use crate::netlist::{Chains, Controls, Netlist};
use circuit::{Circuit, Literal, Target};
use simulate::Kernel;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultModel {
    /// Stuck-at faults
    StuckAt,
    /// Transition faults, launched by one more shift
    LaunchOnShift,
    /// Transition faults, launched by a first capture
    LaunchOnCapture,
}

/// What the inputs can be in the second cycle of a transition test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SecondInputs {
    Free,
    Held,
    /// Each is what the one before it was, and the first what the last was.
    Shifted,
}

impl SecondInputs {
    /// The bit of a pattern that each input then has.
    pub fn bits(self, layout: &Layout) -> Vec<usize> {
        let mut bits = Vec::from_iter(
            if self == Self::Free { &layout.inputs } else { &layout.launch_inputs }.clone(),
        );
        if self == Self::Shifted && !bits.is_empty() {
            bits.rotate_right(1);
        }
        bits
    }
}

/// A netlist under one fault model, compiled for simulation and test generation.
pub(crate) struct ScanTest<'a> {
    pub netlist: &'a Netlist,
    pub chains: &'a Chains,
    pub controls: Controls,
    pub layout: Layout,
    pub faults: Vec<Fault>,
    model: FaultModel,
    second: SecondInputs,
    circuit: Circuit,
    /// Sorted by node. A pattern detects a fault if it detects any of its targets.
    targets: Vec<Target>,
}

/// What a fault-free core gives for one pattern. `None` is unknown, and must be masked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Response {
    /// Each flip-flop after the capture.
    pub state: Vec<Option<bool>>,
    /// Each output bit, just before the clocks rise for the capture.
    pub outputs: Vec<Option<bool>>,
}

impl<'a> ScanTest<'a> {
    /// The chains matter only to a launch on shift and to low-power fill.
    pub fn new(netlist: &'a Netlist, chains: &'a Chains, model: FaultModel) -> Self {
        Self::with(netlist, chains, model, SecondInputs::Free)
    }

    /// Unless `second` is free, the model is of transitions, and a pattern's `inputs` mean nothing.
    pub fn with(
        netlist: &'a Netlist,
        chains: &'a Chains,
        model: FaultModel,
        second: SecondInputs,
    ) -> Self {
        let controls = Controls::of(netlist);
        let (is_timed, inputs) = (model != FaultModel::StuckAt, controls.data.len());
        let layout = Layout::new([
            netlist.flip_flops.len(),
            inputs,
            if is_timed { inputs } else { 0 },
            if model == FaultModel::LaunchOnShift { chains.0.len() } else { 0 },
        ]);
        let faults = list::collapsed(netlist, &controls, is_timed);
        let (circuit, targets) =
            circuit::unroll(netlist, &controls, chains, (model, second), &layout, &faults);
        Self { netlist, chains, controls, layout, faults, model, second, circuit, targets }
    }

    /// For each fault, the first pattern that detects it.
    pub fn simulate(&self, patterns: &dyn Patterns, vector: Vector) -> Vec<Option<u64>> {
        let detections = simulate::simulate(&self.circuit, &self.targets, patterns, 1, vector);
        let mut firsts = vec![None; self.faults.len()];
        for (target, detection) in self.targets.iter().zip(detections) {
            let first = &mut firsts[target.fault as usize];
            *first = detection.first.into_iter().chain(*first).min();
        }
        firsts
    }

    pub fn responses(&self, patterns: &dyn Patterns) -> Vec<Response> {
        let mut kernel = Kernel::<u64>::new(&self.circuit);
        let mut responses = Vec::new();
        for group in 0..patterns.count().div_ceil(64) {
            patterns.group(group, kernel.patterns());
            kernel.evaluate();
            for place in 0..(patterns.count() - 64 * group).min(64) {
                let holds = |literal: Literal| kernel.value(literal) >> place & 1 == 1;
                let outputs =
                    self.circuit.outputs.iter().map(|&it| self.circuit.nodes[it as usize]);
                let mut bits = outputs.map(|output| holds(output.b).then(|| holds(output.a)));
                let state = bits.by_ref().take(self.layout.state.len()).collect();
                responses.push(Response { state, outputs: bits.collect() });
            }
        }
        responses
    }
}
