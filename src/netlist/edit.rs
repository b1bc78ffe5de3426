//! Builds and changes a netlist. [`Netlist::levelise`] ends every change.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use super::{Driver, Gate, Net, NetId, Netlist, Port};
use crate::diagnostic::Diagnostic;
use crate::source::Source;
use crate::verilog::Direction;

impl Netlist {
    pub fn new(name: &str, source: &Arc<Source>) -> Self {
        Self {
            name: name.to_owned(),
            nets: Default::default(),
            gates: Vec::new(),
            pins: Vec::new(),
            ports: Vec::new(),
            flip_flops: Default::default(),
            latches: Vec::new(),
            black_boxes: Vec::new(),
            test_mode: None,
            source: Arc::clone(source),
        }
    }

    pub fn add_net(&mut self, name: String, driver: Driver, span: Range<u32>) -> NetId {
        self.nets.push(Net { name, driver, span })
    }

    pub fn add_constant(&mut self, level: bool) -> NetId {
        let name = if level { "tied_high" } else { "tied_low" };
        self.add_net(name.to_owned(), Driver::Constant(level), 0..0)
    }

    /// The driver for a new gate.
    pub fn connect(&mut self, gate: Gate, inputs: &[NetId]) -> Driver {
        let start = self.pins.len() as u32;
        self.pins.extend(inputs);
        Driver::Gate(gate, start..self.pins.len() as u32)
    }

    /// A gate on a new net, which is named after `parent`.
    pub fn add_gate(&mut self, parent: NetId, suffix: &str, gate: Gate, inputs: &[NetId]) -> NetId {
        let driver = self.connect(gate, inputs);
        let Net { name, span, .. } = &self.nets[parent];
        self.add_net(format!("{name}_{suffix}"), driver, span.clone())
    }

    /// A new input, called `hint` unless a port or a net has that name.
    pub fn add_input(&mut self, hint: &str) -> NetId {
        let is_taken = |name: &str| {
            self.ports.iter().any(|port| port.name == name)
                || self.nets.iter().any(|net| net.name == name)
        };
        let name = numbered(hint, 0).find(|name| !is_taken(name)).expect("numbers never run out");
        let net = self.add_net(name.clone(), Driver::Input, 0..0);
        self.ports.push(Port::scalar(name, Direction::Input, net));
        net
    }

    /// Has everything that reads `old` read `new`, which must not depend on any gate.
    pub fn move_readers(&mut self, old: NetId, new: NetId) {
        let registers = self.flip_flops.iter_mut().chain(&mut self.latches).flat_map(|register| {
            let controls =
                [Some(&mut register.clock), register.reset.as_mut(), register.set.as_mut()];
            controls.into_iter().flatten().map(|control| &mut control.net).chain([&mut register.d])
        });
        let outputs = self.ports.iter_mut().filter(|port| port.direction == Direction::Output);
        let boxed = self.black_boxes.iter_mut().flat_map(|black_box| &mut black_box.ports);
        let ports = outputs.chain(boxed.filter(|port| port.direction == Direction::Input));
        let readers =
            self.pins.iter_mut().chain(registers).chain(ports.flat_map(|it| &mut it.bits));
        readers.filter(|net| **net == old).for_each(|net| *net = new);
    }

    /// A name space in which the ports' names are taken.
    pub fn port_names(&self) -> Names {
        let mut names = Names::default();
        for port in &self.ports {
            names.take(&port.name);
        }
        names
    }

    /// Numbers the later of the nets that share a name.
    pub fn distinguish_names(&mut self) {
        let mut names = Names::default();
        let repeated = self.nets.iter_mut().filter(|net| !names.take(&net.name)).collect_vec();
        for net in repeated {
            net.name = names.fresh(&net.name);
        }
    }

    /// Puts the gates in order, depth first, so that those of one cone lie together.
    pub fn levelise(&mut self) -> Result<(), Diagnostic> {
        #[derive(Clone, PartialEq)]
        enum Visit {
            Ahead,
            Open,
            Done,
        }
        let mut visits = self.per_net(Visit::Ahead);
        let mut gates = Vec::with_capacity(self.nets.len());
        let mut stack: Vec<(NetId, Range<usize>)> = Vec::new();
        for root in self.observed().chain(self.nets.indices()) {
            let mut next = Some(root);
            loop {
                match next.filter(|&net| self.gate(net).is_some()) {
                    Some(net) if visits[net] == Visit::Ahead => {
                        visits[net] = Visit::Open;
                        stack.push((net, self.pins_of(net)));
                    }
                    Some(net) if visits[net] == Visit::Open => {
                        let open = stack.iter().map(|(open, _)| *open);
                        return Err(self.loop_error(open.skip_while(|&it| it != net).collect()));
                    }
                    _ => {}
                }
                let Some((net, pins)) = stack.last_mut() else { break };
                next = pins.next().map(|pin| self.pins[pin]);
                if next.is_none() {
                    visits[*net] = Visit::Done;
                    gates.push(*net);
                    stack.pop();
                }
            }
        }
        self.gates = gates;
        Ok(())
    }

    /// Each of `nets` reads the next, and the last reads the first.
    fn loop_error(&self, mut nets: Vec<NetId>) -> Diagnostic {
        nets[1..].reverse();
        Diagnostic::error("loop", format!("a combinational loop runs through {}", self.list(&nets)))
            .help("break it with a flip-flop, or move it into a black box")
            .at(self.locate(&self.nets[nets[0]].span))
    }

    /// The names of the first few nets, for a message.
    pub(super) fn list(&self, nets: &[NetId]) -> String {
        const LISTED: usize = 8;
        let names = nets.iter().take(LISTED).map(|&net| format!("`{}`", self.nets[net].name));
        let names = names.format(", ");
        match nets.len().saturating_sub(LISTED) {
            0 => names.to_string(),
            more => format!("{names} and {more} more"),
        }
    }
}

/// One name space.
#[derive(Default)]
pub(crate) struct Names {
    taken: HashSet<String>,
    /// How many numbers have been tried behind each hint.
    tried: HashMap<String, usize>,
}

impl Names {
    /// Whether `name` was still free.
    pub fn take(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_owned())
    }

    /// Takes `hint`, with a number behind it if need be.
    pub fn fresh(&mut self, hint: &str) -> String {
        if self.take(hint) {
            return hint.to_owned();
        }
        let tried = self.tried.entry(hint.to_owned()).or_default();
        let mut names = numbered(hint, *tried).inspect(|_| *tried += 1);
        names.find(|name| self.taken.insert(name.clone())).expect("numbers never run out")
    }
}

fn numbered(hint: &str, from: usize) -> impl Iterator<Item = String> {
    (from..).map(move |number| if number == 0 { hint.into() } else { format!("{hint}_{number}") })
}
