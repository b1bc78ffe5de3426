//! A self-testing block as Verilog: its top wires up the controllers, the units and the registers.

mod controllers;
mod registers;

use itertools::Itertools;

use super::structure::{Instance, Structure, module_name};
use super::{Module, scanned};
use crate::netlist::Chains;
use crate::self_testing::Block;
use crate::self_testing::circuit::{Bit, Duty, Kind, RegisterKind};
use crate::soc::Soc;
use crate::verilog::{Direction, Expr, Ident, Literal, Net};
use controllers::signature_port;

struct Top<'a> {
    block: &'a Block,
    soc: &'a Soc,
    module: Structure<'a>,
    parts: Vec<Module>,
    /// Of each node.
    nets: Vec<Net>,
    /// What the session controller compares, for each node.
    signatures: Vec<Net>,
    clock: Net,
    seeding: Net,
    clearing: Net,
    mode: Option<Net>,
}

/// The top, and then its parts.
pub(super) fn modules(block: &Block, soc: &Soc) -> Vec<Module> {
    let circuit = &block.circuit;
    let mut module = Structure::new(soc, &block.suffix(""));
    module.describe(format!("The core {}, which tests itself with its own registers.", block.core));
    let ports = circuit.ports.iter().map(|port| {
        let net = Net { name: Ident::own(&port.name), range: port.range };
        module.port(port.direction, net, port.signed)
    });
    let ports = ports.collect_vec();
    let [.., test_reset, start, pass] = &ports[..] else { unreachable!("every block has them") };
    module.describe(format!(
        "After a low pulse of {}, the self-test takes {} clocks with {} high, whatever the state. \
         {} is high at the last of them if it has passed. Reset the core afterwards.",
        test_reset.name,
        block.program.cycles(),
        start.name,
        pass.name
    ));
    let is_clock = |duty| matches!(duty, Some(Duty::Clock | Duty::TestClock));
    let clock = circuit.ports.iter().position(|port| is_clock(port.duty));

    module.section("The outputs of the controllers, registers, multiplexers and units.");
    let nets = circuit.nodes.iter().map(|node| {
        let net = match ports.iter().find(|port| port.name.as_str() == node.name) {
            Some(port) => port.clone(),
            None if node.width == 1 => module.wire(&node.name),
            None => module.bus(&node.name, node.width),
        };
        if matches!(node.kind, Kind::Input | Kind::Column | Kind::Register(_)) {
            module.optional(&net);
        }
        net
    });
    let nets = nets.collect_vec();
    let [seeding, clearing] = ["seeding", "clearing"].map(|name| module.wire(name));
    module.all_optional([&seeding, &clearing]);
    let lines = block.modes.count() as u32;
    let mode = (lines > 0).then(|| module.bus("mode", lines));
    let mut signatures = nets.clone();
    for (node, _) in circuit.registers().filter(|it| it.1.kind == RegisterKind::Cbilbo) {
        let node_of = &circuit.nodes[node];
        signatures[node] = module.bus(&format!("{}_signature", node_of.label), node_of.width);
    }
    let clock = ports[clock.expect("every block has a clock")].clone();
    let parts = Vec::new();
    let mut top =
        Top { block, soc, module, parts, nets, signatures, clock, seeding, clearing, mode };
    top.controllers(test_reset, pass);
    top.module.section("Units and multiplexers.");
    (0..circuit.nodes.len()).for_each(|node| top.logic(node));
    circuit.registers().for_each(|(node, register)| top.register(node, register));
    top.module.section("Outputs.");
    for (port, net) in circuit.ports.iter().zip(&ports) {
        if port.direction == Direction::Output && !port.bits.is_empty() {
            top.module.assign(net, top.bus(&port.bits));
        }
    }
    [top.module.finish().module].into_iter().chain(top.parts).collect()
}

impl Top<'_> {
    fn bus(&self, bus: &[Bit]) -> Expr {
        let runs = bus.chunk_by(|a, b| match (*a, *b) {
            (Bit::Of(a, low), Bit::Of(b, high)) => a == b && low + 1 == high,
            pair => matches!(pair, (Bit::Level(_), Bit::Level(_))),
        });
        Expr::concat(runs.map(|run| match run[0] {
            Bit::Of(node, offset) => self.nets[node].part(offset, run.len() as u32),
            Bit::Level(_) => {
                Literal::bits(&run.iter().map(|&it| it == Bit::Level(true)).collect_vec()).into()
            }
        }))
    }

    /// An instance of a module of this block, which is made if it is new.
    fn part(&mut self, kind: &str, label: &str, make: impl FnOnce(&str) -> Module) -> Instance {
        let name = module_name(self.soc, &self.block.suffix(&format!("_{kind}")));
        if self.parts.iter().all(|part| part.name != name) {
            self.parts.push(make(&name));
        }
        self.module.instance(Ident::own(name), &format!("u_{label}"))
    }

    fn controllers(&mut self, test_reset: &Net, pass: &Net) {
        let (block, circuit) = (self.block, &self.block.circuit);
        let testing = self.nets[circuit.testing].clone();
        self.module.section("Control.");
        let row_ends = self.module.wire("row_ends");
        self.module.optional(&row_ends);
        let mut sessions = (self
            .part("sessions", "sessions", |it| controllers::sessions(it, block)))
        .input("clk", &self.clock)
        .input("rst_n", test_reset)
        .input("start", &testing)
        .output("pass", pass)
        .output("row_ends", &row_ends)
        .output("seeding", &self.seeding)
        .output("clearing", &self.clearing);
        if let Some(mode) = &self.mode {
            sessions = sessions.output("mode", mode);
        }
        sessions = sessions.outputs(circuit.columns().map(|column| &self.nets[column]));
        for node in circuit.signatures() {
            sessions = sessions.input(&signature_port(circuit, node), &self.signatures[node]);
        }
        self.module.add(sessions);

        let Some(program) = &circuit.microprogram else { return };
        let make = |name: &str| controllers::microprogram(name, circuit, program);
        let reset = circuit.registers().find_map(|it| it.1.reset);
        let steps = (self.part("microprogram", "microprogram", make))
            .input("clk", &self.clock)
            .input("rst_n", self.reset(reset))
            .input("start", self.bus(&[program.start]))
            .input("testing", &testing);
        let steps = match &program.sessions {
            Some((column, _)) => steps.input("session", &self.nets[*column]),
            None => steps.input("restart", &row_ends),
        };
        self.module.add(steps.outputs(circuit.fields().map(|field| &self.nets[field])));
    }

    fn logic(&mut self, index: usize) {
        let (node, net) = (&self.block.circuit.nodes[index], self.nets[index].clone());
        let value = match &node.kind {
            Kind::Seeding => self.seeding.all(),
            Kind::Select { by, of } => {
                let choice = |(number, bus): (usize, &Vec<Bit>)| match by.len() {
                    1 => (self.bus(by), self.bus(bus)),
                    _ => (self.bus(by).compare("==", number as u64), self.bus(bus)),
                };
                Expr::select(of.iter().enumerate().skip(1).map(choice), self.bus(&of[0]))
            }
            Kind::Xor(a, b) => Expr::xor([self.bus(a), self.bus(b)]),
            Kind::Unit { logic, inputs } => {
                let (netlist, cells) = (&self.block.circuit.logic[*logic].netlist, &self.soc.cells);
                let make = |name: &str| {
                    scanned::modules(netlist, name, &Chains(Vec::new()), cells).remove(0)
                };
                let mut unit = self.part(&netlist.name, &node.label, make);
                let (mut read, mut driven) = (0, 0);
                for port in &netlist.ports {
                    let width = port.bits.len();
                    if port.direction == Direction::Input {
                        unit = unit.input(&port.name, self.bus(&inputs[read..read + width]));
                        read += width;
                    } else {
                        unit = unit.output(&port.name, net.part(driven, width as u32));
                        driven += width as u32;
                    }
                }
                return drop(self.module.add(unit));
            }
            Kind::Input | Kind::Column | Kind::Field | Kind::Register(_) => return,
        };
        self.module.assign(&net, value);
    }

    fn reset(&self, reset: Option<(Bit, bool)>) -> Expr {
        match reset {
            None => Expr::constant(true),
            Some((bit, false)) => self.bus(&[bit]),
            Some((bit, true)) => !self.bus(&[bit]),
        }
    }
}
