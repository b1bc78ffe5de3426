//! Puts a circuit together, and keeps its names apart.

use super::Options;
use super::circuit::{Bit, Bus, Circuit, Duty, Kind, Node, Port, Register, RegisterKind};
use crate::netlist::Names;
use crate::verilog::{self, Direction};

pub(super) struct Builder<'a> {
    pub circuit: Circuit,
    pub options: &'a Options,
    names: Names,
    test_ports: Vec<Port>,
}

impl<'a> Builder<'a> {
    /// The user's `ports` keep their names, and ours give way.
    pub fn new<'n>(options: &'a Options, ports: impl IntoIterator<Item = &'n String>) -> Self {
        let mut names = Names::default();
        ports.into_iter().for_each(|name| _ = names.take(name));
        let mut builder = Self { circuit: Circuit::default(), options, names, test_ports: vec![] };
        builder.own_input("test_rst_n", Some(Duty::TestReset));
        builder.own_input("self_test_start", Some(Duty::SelfTest));
        builder.circuit.testing = builder.circuit.nodes.len() - 1;
        builder.own_output("self_test_pass", Some(Duty::SelfTest), Vec::new());
        builder.test_ports = std::mem::take(&mut builder.circuit.ports);
        builder
    }

    pub fn testing(&self) -> Bus {
        self.circuit.bus(self.circuit.testing)
    }

    /// Adds a port. An input's `bits` are ignored, and its own are returned.
    pub fn port(&mut self, mut port: Port) -> Bus {
        if port.direction == Direction::Input {
            let (name, width) = (port.name.clone(), port.range.map_or(1, verilog::Range::width));
            self.circuit.nodes.push(Node { label: name.clone(), name, width, kind: Kind::Input });
            port.bits = self.circuit.bus(self.circuit.nodes.len() - 1);
        }
        self.circuit.ports.push(port.clone());
        port.bits
    }

    pub fn own_input(&mut self, hint: &str, duty: Option<Duty>) -> Bit {
        let name = self.names.fresh(hint);
        self.port(Port { duty, ..Port::data(&name, Direction::Input, None, Vec::new()) })[0]
    }

    pub fn own_output(&mut self, hint: &str, duty: Option<Duty>, bits: Bus) {
        let name = self.names.fresh(hint);
        self.port(Port { duty, ..Port::data(&name, Direction::Output, None, bits) });
    }

    pub fn add(&mut self, label: &str, suffix: &str, width: usize, kind: Kind) -> usize {
        let (name, label) = (self.names.fresh(&format!("{label}{suffix}")), label.to_owned());
        self.circuit.nodes.push(Node { label, name, width: width as u32, kind });
        self.circuit.nodes.len() - 1
    }

    pub fn add_bus(&mut self, label: &str, suffix: &str, width: usize, kind: Kind) -> Bus {
        let node = self.add(label, suffix, width, kind);
        self.circuit.bus(node)
    }

    pub fn add_register(&mut self, label: &str, width: usize, mut register: Register) -> usize {
        register.accumulates = !register.always_runs
            && match register.kind {
                RegisterKind::Generator => self.options.accumulates_patterns,
                RegisterKind::Signature => self.options.accumulates_responses,
                _ => false,
            };
        register.d.resize(width, Bit::Level(false));
        self.add(label, "_q", width, Kind::Register(register))
    }

    pub fn register(&mut self, node: usize) -> &mut Register {
        match &mut self.circuit.nodes[node].kind {
            Kind::Register(register) => register,
            _ => unreachable!("only registers are completed later"),
        }
    }

    /// Gives a register the low bits of its input.
    pub fn drive(&mut self, node: usize, bits: &[Bit]) {
        self.register(node).d[..bits.len()].copy_from_slice(bits);
    }

    /// The column that seeds a register.
    pub fn seed(&mut self, node: usize) -> usize {
        let Node { label, width, .. } = self.circuit.nodes[node].clone();
        let known = self.register(node).seed;
        let column =
            known.unwrap_or_else(|| self.add(&label, "_seed", width as usize, Kind::Column));
        *self.register(node).seed.insert(column)
    }

    pub fn finish(mut self) -> Circuit {
        self.circuit.ports.append(&mut self.test_ports);
        self.circuit
    }
}
