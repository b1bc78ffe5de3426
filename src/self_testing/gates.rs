//! Builds the gates of a unit, and evaluates them.

use std::collections::HashMap;

use itertools::Itertools;

use crate::netlist::{Driver, Gate, NetId, Netlist, Port};
use crate::source::Source;
use crate::verilog::{Direction, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Wire(usize);

pub(super) const LOW: Wire = Wire(0);
pub(super) const HIGH: Wire = Wire(1);

/// Constants are folded, equal gates are shared, and what no output needs is left out.
pub(super) struct Gates {
    /// Each after its inputs. What is no gate is a constant or an input.
    wires: Vec<(Option<String>, Option<Gate>, Vec<Wire>)>,
    known: HashMap<(u8, Vec<Wire>), Wire>,
    ports: Vec<(String, Direction, Vec<Wire>)>,
}

impl Gates {
    pub fn new() -> Self {
        Self { wires: vec![(None, None, Vec::new()); 2], known: HashMap::new(), ports: Vec::new() }
    }

    /// A port of no bits is left out, here and in [`Self::output`].
    pub fn input(&mut self, name: &str, width: usize) -> Vec<Wire> {
        let bits = (0..width).map(|bit| self.add(Some(format!("{name}[{bit}]")), None, &[]));
        let bits = bits.collect_vec();
        self.ports.push((name.to_owned(), Direction::Input, bits.clone()));
        bits
    }

    pub fn output(&mut self, name: &str, bits: Vec<Wire>) {
        self.ports.push((name.to_owned(), Direction::Output, bits));
    }

    /// A gate that is kept as it is.
    pub fn add(&mut self, name: Option<String>, gate: Option<Gate>, inputs: &[Wire]) -> Wire {
        self.wires.push((name, gate, inputs.to_vec()));
        Wire(self.wires.len() - 1)
    }

    fn shared(&mut self, gate: Gate, inputs: Vec<Wire>) -> Wire {
        let key = (gate as u8, inputs);
        let wire = self.known.get(&key).copied();
        let wire = wire.unwrap_or_else(|| self.add(None, Some(gate), &key.1));
        self.known.insert(key, wire);
        wire
    }

    pub fn not(&mut self, wire: Wire) -> Wire {
        match &self.wires[wire.0] {
            _ if wire <= HIGH => Wire(1 - wire.0),
            (None, Some(Gate::Not), inputs) => inputs[0],
            _ => self.shared(Gate::Not, vec![wire]),
        }
    }

    pub fn and(&mut self, inputs: &[Wire]) -> Wire {
        self.join(Gate::And, HIGH, inputs)
    }

    pub fn or(&mut self, inputs: &[Wire]) -> Wire {
        self.join(Gate::Or, LOW, inputs)
    }

    fn join(&mut self, gate: Gate, neutral: Wire, inputs: &[Wire]) -> Wire {
        let inputs = inputs.iter().copied().filter(|&it| it != neutral).sorted().dedup();
        let inputs = inputs.collect_vec();
        match inputs[..] {
            [] => neutral,
            [only] | [only @ (LOW | HIGH), ..] => only,
            _ => self.shared(gate, inputs),
        }
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        match (a.min(b), a.max(b)) {
            _ if a == b => LOW,
            (LOW, other) => other,
            (HIGH, other) => self.not(other),
            (a, b) => self.shared(Gate::Xor, vec![a, b]),
        }
    }

    /// `b` while `select` is high, else `a`.
    pub fn choose(&mut self, select: Wire, a: &[Wire], b: &[Wire]) -> Vec<Wire> {
        let bit = |(&a, &b)| if a == b { a } else { self.shared(Gate::Mux, vec![a, b, select]) };
        a.iter().zip(b).map(bit).collect()
    }

    /// A ripple-carry sum, as wide as the shorter operand, and its carry.
    pub fn sum(&mut self, a: &[Wire], b: &[Wire], mut carry: Wire) -> (Vec<Wire>, Wire) {
        let bit = |(&a, &b)| {
            let either = self.xor(a, b);
            let sum = self.xor(either, carry);
            carry = match carry {
                HIGH => self.or(&[a, b]),
                _ => {
                    let terms = [self.and(&[a, b]), self.and(&[either, carry])];
                    self.or(&terms)
                }
            };
            sum
        };
        (a.iter().zip(b).map(bit).collect(), carry)
    }

    pub fn finish(mut self, name: &str) -> Netlist {
        self.ports.retain(|port| !port.2.is_empty());
        let mut is_needed = vec![false; self.wires.len()];
        self.ports.iter().flat_map(|port| &port.2).for_each(|wire| is_needed[wire.0] = true);
        for (index, (.., inputs)) in self.wires.iter().enumerate().rev() {
            if is_needed[index] {
                inputs.iter().for_each(|wire| is_needed[wire.0] = true);
            }
        }
        let mut netlist = Netlist::new(name, &Source::new("", ""));
        let mut nets = vec![NetId::new(0); self.wires.len()];
        let needed = self.wires.into_iter().enumerate().filter(|(index, _)| is_needed[*index]);
        for (index, (name, gate, inputs)) in needed {
            let inputs = inputs.iter().map(|wire| nets[wire.0]).collect_vec();
            let driver = match gate {
                Some(gate) => netlist.connect(gate, &inputs),
                None if index <= HIGH.0 => Driver::Constant(index == HIGH.0),
                None => Driver::Input,
            };
            let name = name.unwrap_or_else(|| format!("n{}", netlist.nets.len()));
            nets[index] = netlist.add_net(name, driver, 0..0);
        }
        for (name, direction, wires) in self.ports {
            let range = Some(Range::of_width(wires.len() as u32));
            let bits = wires.iter().map(|wire| nets[wire.0]).collect();
            netlist.ports.push(Port { name, direction, range, signed: false, bits });
        }
        netlist.distinguish_names();
        netlist.levelise().expect("each gate was added after its inputs");
        netlist
    }
}

/// The output bits of a netlist with no flip-flop.
pub(super) fn evaluate(netlist: &Netlist, inputs: &[bool]) -> Vec<bool> {
    let mut levels =
        Vec::from_iter(netlist.nets.iter().map(|it| it.driver == Driver::Constant(true)));
    netlist.port_bits(Direction::Input).zip(inputs).for_each(|(net, &it)| levels[net.index()] = it);
    for &net in &netlist.gates {
        let inputs = netlist.inputs_of(net);
        let pin = |pin: usize| levels[inputs[pin].index()];
        let high = inputs.iter().filter(|input| levels[input.index()]).count();
        levels[net.index()] = match netlist.gate(net) {
            Some(Gate::Buffer | Gate::Or) | None => high > 0,
            Some(Gate::Not | Gate::Nor) => high == 0,
            Some(Gate::And) => high == inputs.len(),
            Some(Gate::Nand) => high < inputs.len(),
            Some(Gate::Xor) => high % 2 == 1,
            Some(Gate::Xnor) => high % 2 == 0,
            Some(Gate::AndNot) => pin(0) && !pin(1),
            Some(Gate::OrNot) => pin(0) || !pin(1),
            Some(Gate::Mux | Gate::ClockMux) => pin(usize::from(pin(2))),
        };
    }
    netlist.port_bits(Direction::Output).map(|net| levels[net.index()]).collect()
}
