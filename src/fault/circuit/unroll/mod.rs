//! Compiles the clock cycles of one scan pattern into a circuit.
//!
//! In a cycle the outputs are sampled, then the clocks rise, then they fall. So where both edges
//! are used, a second frame shows the falling-edge flip-flops what the others have just taken. A
//! fault has a target in each frame: unless the first detects it, the second starts unharmed.

mod wired;

use std::ops::Not;

use index_vec::IndexVec;
use itertools::Itertools;

pub(in crate::fault) use self::wired::unroll_wired;
use super::draft::Draft;
use super::{Circuit, Literal, Target};
use crate::fault::{Fault, FaultModel, Layout, SecondInputs, Site};
use crate::netlist::{Chains, Controls, Driver, FlipFlopId, Gate, Netlist};
use crate::verilog::Direction;

/// A three-valued line. An unknown has the value that it would have with all its sources low.
#[derive(Clone, Copy)]
struct Signal {
    value: Literal,
    known: Literal,
}

type State = IndexVec<FlipFlopId, Signal>;

/// The signal at each site, in the order of [`Unroller::slot`].
type Frame = Vec<Signal>;

const UNKNOWN: Signal = Signal { value: Literal::FALSE, known: Literal::FALSE };

pub(in crate::fault) fn unroll(
    netlist: &Netlist,
    controls: &Controls,
    chains: &Chains,
    (model, second): (FaultModel, SecondInputs),
    layout: &Layout,
    faults: &[Fault],
) -> (Circuit, Vec<Target>) {
    let bit = |bit| known(Draft::pattern_bit(bit));
    let mut unroller = Unroller::new(netlist, controls, Draft::new(layout.width()), &[]);

    let mut state: State = layout.state.clone().map(bit).collect();
    let mut launch = None;
    if model != FaultModel::StuckAt {
        let inputs = layout.launch_inputs.clone().map(bit).collect_vec();
        let (frames, captured) = unroller.cycle(&state, &inputs);
        launch = frames.into_iter().next();
        if model == FaultModel::LaunchOnCapture {
            state = captured;
        } else {
            shift(&mut state, &chains.0, layout.scan_in.clone().map(bit));
        }
    }

    let slots = faults.iter().map(|fault| unroller.slot(fault.site)).collect_vec();
    slots.iter().for_each(|&slot| unroller.is_faulty[slot] = true);
    let (frames, captured) =
        unroller.cycle(&state, &second.bits(layout).into_iter().map(bit).collect_vec());
    let shown = &frames[0][unroller.slot(Site::Output(0))..];
    for signal in captured.iter().chain(shown) {
        unroller.draft.output(signal.value, signal.known);
    }
    unroller.add_targets(faults, 0, launch.as_ref(), &frames);
    unroller.draft.finish()
}

/// Moves each chain on by one flip-flop.
fn shift(state: &mut State, chains: &[Vec<FlipFlopId>], scan_in: impl Iterator<Item = Signal>) {
    for (chain, mut carried) in chains.iter().zip(scan_in) {
        chain.iter().for_each(|&id| std::mem::swap(&mut carried, &mut state[id]));
    }
}

struct Unroller<'a> {
    netlist: &'a Netlist,
    controls: &'a Controls,
    draft: Draft,
    is_faulty: Vec<bool>,
    /// As [`Wired::enables`](crate::fault::Wired::enables), or empty.
    enables: &'a [Option<usize>],
}

impl<'a> Unroller<'a> {
    fn new(
        netlist: &'a Netlist,
        controls: &'a Controls,
        draft: Draft,
        enables: &'a [Option<usize>],
    ) -> Self {
        let mut unroller = Self { netlist, controls, draft, is_faulty: Vec::new(), enables };
        let outputs = netlist.port_bits(Direction::Output).count();
        unroller.is_faulty = vec![false; unroller.slot(Site::Output(outputs as u32))];
        unroller
    }

    /// Gives `faults`, numbered from `first`, a target in each frame. With a `launch`, the line must
    /// have had the fault's level there.
    fn add_targets(
        &mut self,
        faults: &[Fault],
        first: usize,
        launch: Option<&Frame>,
        frames: &[Frame],
    ) {
        for (number, fault) in (first..).zip(faults) {
            let slot = self.slot(fault.site);
            let condition = launch.map_or(Literal::TRUE, |frame| {
                self.draft.and(frame[slot].value ^ !fault.level, frame[slot].known)
            });
            for frame in frames {
                self.draft.target(number, frame[slot].value, fault.level, condition);
            }
        }
    }

    fn slot(&self, site: Site) -> usize {
        let Netlist { nets, pins, flip_flops, .. } = self.netlist;
        match site {
            Site::Stem(net) => net.index(),
            Site::Pin(gate, pin) => nets.len() + self.netlist.pins_of(gate).start + pin as usize,
            Site::Data(id) => nets.len() + pins.len() + id.index(),
            Site::Output(bit) => nets.len() + pins.len() + flip_flops.len() + bit as usize,
        }
    }

    /// The frames of one cycle, and the state after it.
    fn cycle(&mut self, state: &State, inputs: &[Signal]) -> (Vec<Frame>, State) {
        let domains = &self.controls.domains;
        let mut frames = vec![self.frame(state, inputs)];
        if !domains.iter().map(|domain| domain.active).all_equal() {
            let between = state.iter_enumerated().map(|(id, &before)| {
                match frames[0][self.slot(Site::Data(id))] {
                    _ if !domains[id].active => before,
                    taken if taken.known == Literal::TRUE => taken,
                    // A fault could make it unknown, and that would go unseen.
                    _ => UNKNOWN,
                }
            });
            let mut between = between.collect();
            self.clear_stopped(&mut between);
            frames.push(self.frame(&between, inputs));
        }
        let captured = domains.iter_enumerated().map(|(id, domain)| {
            frames[if domain.active { 0 } else { frames.len() - 1 }][self.slot(Site::Data(id))]
        });
        let captured = captured.collect();
        (frames, captured)
    }

    /// A flip-flop whose clock is off stays low.
    fn clear_stopped(&mut self, state: &mut State) {
        for (signal, enable) in state.iter_mut().zip(self.enables) {
            *signal = enable.map_or(*signal, |it| self.and(*signal, known(Draft::pattern_bit(it))));
        }
    }

    fn frame(&mut self, state: &State, inputs: &[Signal]) -> Frame {
        let (netlist, controls) = (self.netlist, self.controls);
        let mut frame = vec![UNKNOWN; self.is_faulty.len()];
        let constant = |level: bool| known(Literal::FALSE ^ level);
        controls.held.iter().for_each(|(net, &level)| frame[net.index()] = constant(level));
        controls.data.iter().zip(inputs).for_each(|(net, &signal)| frame[net.index()] = signal);
        netlist.flip_flops.iter().zip(state).for_each(|(it, &signal)| frame[it.q.index()] = signal);
        for (id, net) in netlist.nets.iter_enumerated() {
            let signal = match net.driver {
                Driver::Gate(..) => continue,
                Driver::Constant(level) => constant(level),
                _ => frame[id.index()],
            };
            self.place(&mut frame, id.index(), signal);
        }
        for &net in &netlist.gates {
            let (first, inputs) = (self.slot(Site::Pin(net, 0)), netlist.inputs_of(net));
            for (pin, input) in inputs.iter().enumerate() {
                let signal = frame[input.index()];
                self.place(&mut frame, first + pin, signal);
            }
            if let Some(gate) = netlist.gate(net) {
                let signal = self.gate(gate, &frame[first..first + inputs.len()]);
                self.place(&mut frame, net.index(), signal);
            }
        }
        let data = netlist.flip_flops.iter().map(|register| register.d);
        let first = self.slot(Site::Data(FlipFlopId::new(0)));
        for (index, net) in data.chain(netlist.port_bits(Direction::Output)).enumerate() {
            let signal = frame[net.index()];
            self.place(&mut frame, first + index, signal);
        }
        frame
    }

    fn place(&mut self, frame: &mut Frame, slot: usize, mut signal: Signal) {
        if self.is_faulty[slot] {
            signal.value = self.draft.line(signal.value);
        }
        frame[slot] = signal;
    }

    fn gate(&mut self, gate: Gate, inputs: &[Signal]) -> Signal {
        match gate {
            Gate::Buffer => inputs[0],
            Gate::Not => !inputs[0],
            Gate::And => self.tree(inputs, Self::and),
            Gate::Nand => !self.tree(inputs, Self::and),
            Gate::Or => self.tree(inputs, Self::or),
            Gate::Nor => !self.tree(inputs, Self::or),
            Gate::Xor => self.tree(inputs, Self::xor),
            Gate::Xnor => !self.tree(inputs, Self::xor),
            Gate::AndNot => self.and(inputs[0], !inputs[1]),
            Gate::OrNot => self.or(inputs[0], !inputs[1]),
            Gate::Mux | Gate::ClockMux => {
                let (low, high) = (self.and(inputs[0], !inputs[2]), self.and(inputs[1], inputs[2]));
                self.or(low, high)
            }
        }
    }

    fn tree(&mut self, inputs: &[Signal], join: fn(&mut Self, Signal, Signal) -> Signal) -> Signal {
        if let [only] = inputs {
            return *only;
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let (left, right) = (self.tree(left, join), self.tree(right, join));
        join(self, left, right)
    }

    fn and(&mut self, a: Signal, b: Signal) -> Signal {
        let draft = &mut self.draft;
        let value = draft.and(a.value, b.value);
        if a.known == Literal::TRUE && b.known == Literal::TRUE {
            return known(value);
        }
        let [a_low, b_low] = [a, b].map(|input| draft.and(input.known, !input.value));
        let (both, low) = (draft.and(a.known, b.known), draft.or(a_low, b_low));
        Signal { value, known: draft.or(both, low) }
    }

    fn or(&mut self, a: Signal, b: Signal) -> Signal {
        !self.and(!a, !b)
    }

    fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        Signal { value: self.draft.xor(a.value, b.value), known: self.draft.and(a.known, b.known) }
    }
}

fn known(value: Literal) -> Signal {
    Signal { value, known: Literal::TRUE }
}

impl Not for Signal {
    type Output = Self;
    fn not(self) -> Self {
        Self { value: !self.value, ..self }
    }
}
