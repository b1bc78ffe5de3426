//! A block as Verilog: its top wires up the controllers, the units and the registers.

use askama::Template;
use itertools::Itertools;

use super::Block;
use super::circuit::{Bit, Kind, Register, RegisterKind, Role, bits_of};
use super::controllers::{self, signature_port, with_variables};
use super::mode_lines::{Input, Line};
use super::model::feedback;
use crate::hw::accumulator::Accumulator;
use crate::hw::bilbo::Bilbo;
use crate::hw::lfsr::Lfsr;
use crate::hw::misr::Misr;
use crate::hw::structure::{Instance, Structure, module_name};
use crate::hw::{Module, circular_path};
use crate::netlist::Chains;
use crate::soc::{self, Level, Soc};
use crate::verilog::{Direction, Expr, Ident, Literal, Net, PortList};

#[derive(Template)]
#[template(path = "plain_register.v")]
struct PlainRegister {
    name: Ident,
    ports: String,
    zero: Literal,
}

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
    let [.., test_mode, start, pass] = &ports[..] else { unreachable!("every block has them") };
    module.describe(format!(
        "Hold {} low in functional mode. For the self-test raise it, and give {} clocks with {} high, \
         from any state: {} is then high at the last of them. Reset the core afterwards.",
        test_mode.name,
        block.program.cycles(),
        start.name,
        pass.name
    ));
    let is_clock = |role| matches!(role, &Some(soc::Role::Clock | soc::Role::TestClock));
    let clock = circuit.ports.iter().position(|port| is_clock(&port.role));

    module.section("The outputs of the controllers, registers, multiplexers and units.");
    let nets = circuit.nodes.iter().map(|node| {
        let net = match ports.iter().find(|port| port.name.as_str() == node.name) {
            Some(port) => port.clone(),
            None if node.width == 1 => module.wire(&node.name),
            None => module.bus(&node.name, node.width),
        };
        if matches!(node.kind, Kind::Input | Kind::Register(_)) {
            module.optional(&net);
        }
        net
    });
    let nets = nets.collect_vec();
    let [seeding, clearing] = ["seeding", "clearing"].map(|name| module.wire(name));
    [&seeding, &clearing].into_iter().for_each(|net| module.optional(net));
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
    top.controllers(test_mode, pass);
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

    fn controllers(&mut self, test_mode: &Net, pass: &Net) {
        let (block, circuit) = (self.block, &self.block.circuit);
        let testing = self.nets[circuit.testing].clone();
        self.module.section("Control.");
        let row_ends = self.module.wire("row_ends");
        self.module.optional(&row_ends);
        let mut sessions = (self
            .part("sessions", "sessions", |it| controllers::sessions(it, block)))
        .input("clk", &self.clock)
        .input("test_mode", test_mode)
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
                let make = |name: &str| netlist.scanned(name, &Chains(Vec::new()), cells).remove(0);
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

    fn reset(&self, reset: Option<(Bit, Level)>) -> Expr {
        match reset {
            None => Expr::constant(true),
            Some((bit, Level::Low)) => self.bus(&[bit]),
            Some((bit, Level::High)) => !self.bus(&[bit]),
        }
    }

    fn register(&mut self, index: usize, register: &Register) {
        let circuit = &self.block.circuit;
        let (label, width) = (&circuit.nodes[index].label, circuit.nodes[index].width);
        let (kind, q, d) = (register.kind, self.nets[index].all(), self.bus(&register.d));
        self.module.section(format!("Register {label}."));
        let testing = self.nets[circuit.testing].all();
        let line = |input| match self.block.modes.lines.get(&(index, input)) {
            None | Some(Line::Low) => low(),
            Some(Line::Testing) => testing.clone(),
            Some(Line::Own(line)) => self.mode.as_ref().map_or(low(), |it| it.bit(*line as u32)),
        };
        let (test, compact) = (line(Input::Test), line(Input::Compact));
        let has = |role| circuit.sessions.iter().any(|session| session.role(index) == Some(role));
        // The controller's flags are low in functional mode, so they need no `testing` beside them.
        let in_test = if test == testing { high() } else { test.clone() };
        let when = |is_needed, terms: [Expr; 3]| if is_needed { all(terms) } else { low() };
        let is_seeded = has(Role::Generate) || has(Role::Circulate);
        let seeds = when(is_seeded, [self.seeding.all(), in_test.clone(), not(compact.clone())]);
        let seeds = any([seeds, register.hold.map_or(low(), |bit| self.bus(&[bit]))]);
        let compacts = if kind == RegisterKind::Bilbo { compact.clone() } else { high() };
        let clears = when(has(Role::Compact), [self.clearing.all(), in_test, compacts]);
        let loads = register.load.map_or(low(), |bit| self.bus(&[bit]));
        let works = all([loads.clone(), not(test.clone())]);
        let seed = register.seed.map_or(Expr::zeros(width), |column| self.nets[column].all());
        let seeded = |otherwise| choose(&seeds, seed.clone(), otherwise);
        let enable = if register.always_runs { high() } else { test.clone() };

        let name = match kind {
            RegisterKind::Plain => "register",
            RegisterKind::Generator if register.accumulates => "source",
            RegisterKind::Signature if register.accumulates => "compactor",
            RegisterKind::Generator => "lfsr",
            RegisterKind::Signature => "misr",
            RegisterKind::Bilbo => "bilbo",
            RegisterKind::Cbilbo => "cbilbo",
            RegisterKind::Circular => "circular_path",
        };
        let preset = if register.preset == 0 { "" } else { "_preset" };
        let part =
            self.part(&format!("{name}{width}{preset}"), label, |it| module(it, width, register));
        let mut part = part.input("clk", &self.clock).input("rst_n", self.reset(register.reset));
        let mut unused = vec![];
        let inputs = match kind {
            RegisterKind::Plain => vec![("load", any([seeds.clone(), loads])), ("d", seeded(d))],
            RegisterKind::Generator | RegisterKind::Signature => {
                let is_signature = kind == RegisterKind::Signature;
                let zero = Expr::zeros(width);
                let value = match (works == low(), seeds == low()) {
                    (true, true) => zero,
                    (true, false) if !is_signature => seed.clone(),
                    (true, false) => seeded(zero),
                    (false, _) => seeded(choose(&clears, zero, d.clone())),
                };
                let load = any([seeds.clone(), clears, works]);
                let mut inputs = vec![("load", load), ("seed", value), ("enable", enable)];
                inputs.extend(is_signature.then_some(("data", d)));
                if !register.accumulates {
                    inputs.extend([("shift", low()), ("scan_in", low())]);
                    unused
                        .extend(["scan_out"].into_iter().chain((!is_signature).then_some("data")));
                }
                inputs
            }
            RegisterKind::Bilbo | RegisterKind::Cbilbo => {
                let b2 = any([not(test.clone()), seeds.clone(), clears.clone()]);
                let mut inputs = vec![("b1", not(clears)), ("b2", b2), ("scan_in", low())];
                unused.push("scan_out");
                if kind == RegisterKind::Bilbo {
                    let value = seeded(choose(&any([test, loads]), d, q.clone()));
                    inputs.extend([("compact", compact), ("d", value)]);
                } else {
                    let value = seeded(choose(&loads, d.clone(), q.clone()));
                    let compact = testing.and(!self.clearing.all());
                    inputs.extend([("compact", compact), ("d", value), ("response", d)]);
                }
                inputs
            }
            RegisterKind::Circular => {
                let previous = register.previous.map_or(low(), |bit| self.bus(&[bit]));
                let test = all([test, not(seeds.clone())]);
                vec![("test", test), ("previous", previous), ("d", seeded(d))]
            }
        };
        part = inputs.into_iter().fold(part, |part, (port, value)| part.input(port, value));
        part = match kind {
            RegisterKind::Generator => part.output("state", q),
            RegisterKind::Signature => part.output("signature", q),
            RegisterKind::Cbilbo => {
                part.output("q", q).output("signature", &self.signatures[index])
            }
            _ => part.output("q", q),
        };
        for port in unused {
            part = part.output(port, &self.module.wire(&format!("unused_{label}_{port}")));
        }
        self.module.add(part);
    }
}

fn module(name: &str, width: u32, register: &Register) -> Module {
    let (feedback, kind) = (feedback(width), register.kind);
    match kind {
        _ if register.accumulates => {
            let is_source = kind == RegisterKind::Generator;
            let increment = is_source.then(|| Accumulator::default_increment(width));
            Accumulator { width, increment }.module(name)
        }
        RegisterKind::Plain => {
            let mut ports = PortList::default();
            ports.input("clk").input("rst_n").input("load");
            ports.input_vector("d", width).output_vector("q", width);
            let (ports, zero) = (with_variables(&ports), Literal::decimal(width, 0));
            Module::render(name, &PlainRegister { name: Ident::own(name), ports, zero })
        }
        RegisterKind::Generator => {
            Lfsr { feedback, bits: 1, seed: bits_of(register.preset, width).collect() }.module(name)
        }
        RegisterKind::Signature => Misr::new(feedback, width).module(name),
        RegisterKind::Bilbo | RegisterKind::Cbilbo => {
            Bilbo { feedback, concurrent: kind == RegisterKind::Cbilbo }.module(name)
        }
        RegisterKind::Circular => circular_path::module(name, width),
    }
}

// Expressions of one bit, with the constants folded away.

fn low() -> Expr {
    Expr::constant(false)
}

fn high() -> Expr {
    Expr::constant(true)
}

fn not(term: Expr) -> Expr {
    if term == low() || term == high() { Expr::constant(term == low()) } else { !term }
}

fn all<const N: usize>(terms: [Expr; N]) -> Expr {
    if terms.contains(&low()) {
        low()
    } else {
        Expr::every(terms.into_iter().filter(|it| *it != high()))
    }
}

fn any<const N: usize>(terms: [Expr; N]) -> Expr {
    if terms.contains(&high()) {
        high()
    } else {
        Expr::any(terms.into_iter().filter(|it| *it != low()))
    }
}

fn choose(condition: &Expr, then: Expr, otherwise: Expr) -> Expr {
    match condition {
        _ if *condition == low() => otherwise,
        _ if *condition == high() => then,
        _ => Expr::select([(condition.clone(), then)], otherwise),
    }
}
