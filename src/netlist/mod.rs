//! Gate-level cores: one flat netlist, its rule check and its scan chains.

mod bypass;
mod controls;
mod edit;
mod prepare;
mod rules;
mod scan;

use std::ops::Range;
use std::sync::Arc;

use index_vec::{IndexVec, define_index_type};

pub(crate) use controls::Controls;
pub(crate) use edit::Names;
pub(crate) use scan::{Chains, ScanPorts};

use crate::source::{Location, Source};
use crate::verilog::{self, Direction, ParameterValue};

define_index_type! { pub(crate) struct NetId = u32; }
define_index_type! { pub(crate) struct FlipFlopId = u32; }

/// One module with no hierarchy and no combinational loop. A gate goes by the net that it drives.
#[derive(Clone, Debug)]
pub(crate) struct Netlist {
    pub name: String,
    /// No two have the same name.
    pub nets: IndexVec<NetId, Net>,
    /// Every gate, after the gates that drive it.
    pub gates: Vec<NetId>,
    /// The inputs of all the gates, end to end.
    pub pins: Vec<NetId>,
    /// Inputs and outputs, each with a name of its own.
    pub ports: Vec<Port>,
    pub flip_flops: IndexVec<FlipFlopId, Register>,
    pub latches: Vec<Register>,
    pub black_boxes: Vec<BlackBox>,
    /// The input that is high throughout a test, if [`Self::prepared`] needed one.
    pub test_mode: Option<NetId>,
    source: Arc<Source>,
}

#[derive(Clone, Debug)]
pub(crate) struct Net {
    pub name: String,
    pub driver: Driver,
    /// Where the file defines it.
    pub span: Range<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Driver {
    Nothing,
    Input,
    Constant(bool),
    /// With its places in [`Netlist::pins`].
    Gate(Gate, Range<u32>),
    FlipFlop,
    Latch,
    BlackBox,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Gate {
    Buffer,
    Not,
    And,
    Nand,
    Or,
    Nor,
    Xor,
    Xnor,
    /// `a & ~b`
    AndNot,
    /// `a | ~b`
    OrNot,
    /// Its inputs are `a`, `b` and `select`, which picks `b` when high.
    Mux,
    /// A `Mux` that gives `b`, a test clock, in test mode.
    ClockMux,
}

#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub name: String,
    pub direction: Direction,
    pub range: Option<verilog::Range>,
    pub signed: bool,
    /// The rightmost first. At least one.
    pub bits: Vec<NetId>,
}

/// A flip-flop or a latch. Enables and synchronous resets are gates in front of `d`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Register {
    /// A flip-flop acts when this becomes active, and a latch while it is.
    pub clock: Control,
    pub d: NetId,
    pub q: NetId,
    /// Asynchronous, and stronger than `set`.
    pub reset: Option<Control>,
    pub set: Option<Control>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Control {
    pub net: NetId,
    /// The level at which it acts: high for a rising edge.
    pub active: bool,
}

/// An instance whose behaviour is not known, such as a memory.
#[derive(Clone, Debug)]
pub(crate) struct BlackBox {
    pub name: String,
    pub module: String,
    pub parameters: Vec<(String, ParameterValue)>,
    pub ports: Vec<Port>,
    pub span: Range<u32>,
}

impl Netlist {
    /// The inputs of the gate that drives `net`: none, if no gate does.
    pub fn inputs_of(&self, net: NetId) -> &[NetId] {
        &self.pins[self.pins_of(net)]
    }

    pub fn pins_of(&self, net: NetId) -> Range<usize> {
        match &self.nets[net].driver {
            Driver::Gate(_, pins) => pins.start as usize..pins.end as usize,
            _ => 0..0,
        }
    }

    pub fn gate(&self, net: NetId) -> Option<Gate> {
        match self.nets[net].driver {
            Driver::Gate(gate, _) => Some(gate),
            _ => None,
        }
    }

    /// The net of each bit of the ports of one direction.
    pub fn port_bits(&self, direction: Direction) -> impl Iterator<Item = NetId> {
        bits(&self.ports, direction)
    }

    /// The name of each of [`Self::port_bits`].
    pub fn port_bit_names(&self, direction: Direction) -> impl Iterator<Item = String> {
        let ports = self.ports.iter().filter(move |port| port.direction == direction);
        ports.flat_map(|port| (0..port.bits.len()).map(|offset| port.bit_name(offset)))
    }

    /// The nets that a scan test observes: the outputs, then the flip-flops' data.
    pub fn observed(&self) -> impl Iterator<Item = NetId> {
        self.port_bits(Direction::Output).chain(self.flip_flops.iter().map(|register| register.d))
    }

    /// The nets that are read where no scan test can see it, once for each reader.
    pub fn unobserved(&self) -> impl Iterator<Item = NetId> {
        let controls = self.flip_flops.iter().chain(&self.latches).flat_map(Register::controls);
        let boxed = self.black_boxes.iter().flat_map(|it| bits(&it.ports, Direction::Input));
        controls.chain(self.latches.iter().map(|latch| latch.d)).chain(boxed)
    }

    /// Says of each net whether it is one of `nets`, or reaches one through gates.
    pub fn fan_in(&self, nets: impl IntoIterator<Item = NetId>) -> IndexVec<NetId, bool> {
        let mut marks = self.marks(nets);
        for &gate in self.gates.iter().rev() {
            if marks[gate] {
                self.inputs_of(gate).iter().for_each(|&input| marks[input] = true);
            }
        }
        marks
    }

    /// Says of each net whether it is one of `nets`, or one reaches it through gates.
    pub fn fan_out(&self, nets: impl IntoIterator<Item = NetId>) -> IndexVec<NetId, bool> {
        let mut marks = self.marks(nets);
        for &gate in &self.gates {
            marks[gate] |= self.inputs_of(gate).iter().any(|&input| marks[input]);
        }
        marks
    }

    pub fn marks(&self, nets: impl IntoIterator<Item = NetId>) -> IndexVec<NetId, bool> {
        let mut marks = self.per_net(false);
        nets.into_iter().for_each(|net| marks[net] = true);
        marks
    }

    pub fn per_net<T: Clone>(&self, value: T) -> IndexVec<NetId, T> {
        IndexVec::from_vec(vec![value; self.nets.len()])
    }

    pub fn locate(&self, span: &Range<u32>) -> Location {
        self.source.at(span.start as usize..span.end as usize)
    }
}

fn bits(ports: &[Port], direction: Direction) -> impl Iterator<Item = NetId> {
    let ports = ports.iter().filter(move |port| port.direction == direction);
    ports.flat_map(|port| port.bits.iter().copied())
}

impl Port {
    pub fn scalar(name: String, direction: Direction, net: NetId) -> Self {
        Self { name, direction, range: None, signed: false, bits: vec![net] }
    }

    pub fn bit_name(&self, offset: usize) -> String {
        let indexed =
            |range: verilog::Range| format!("{}[{}]", self.name, range.index_at(offset as u32));
        self.range.map_or_else(|| self.name.clone(), indexed)
    }
}

impl Register {
    /// The nets of its clock, reset and set.
    pub fn controls(&self) -> impl Iterator<Item = NetId> + use<> {
        [Some(self.clock), self.reset, self.set].into_iter().flatten().map(|control| control.net)
    }
}
