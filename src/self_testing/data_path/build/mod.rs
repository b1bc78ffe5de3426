//! Makes the circuit of a data path: its registers, units, multiplexers, microprogram and sessions.

mod session;

use std::collections::BTreeMap;

use itertools::Itertools;

use super::environment::{Part, Use};
use super::fabric::{Fabric, Source};
use super::search::Solution;
use super::{Graph, Origin};
use crate::bits::bits_of;
use crate::self_testing::builder::Builder;
use crate::self_testing::circuit::{
    Bit, Bus, Circuit, Kind, Microprogram, Port, Probe, Register, RegisterKind, Role, Session,
    Word, width_to_count,
};
use crate::self_testing::{Duty, Options, operator};
use crate::verilog::Direction;

struct DataPath<'a> {
    graph: &'a Graph,
    /// With the test's connections.
    fabric: Fabric,
    builder: Builder<'a>,
    start: Bit,
    /// What each input variable loads.
    inputs: Vec<Bus>,
    /// The node of each register that exists, and of each unit.
    registers: Vec<Option<usize>>,
    units: Vec<usize>,
    /// The field of each multiplexer that has a choice, and of each register that loads or holds.
    selects: Vec<Option<usize>>,
    loads: Vec<Option<usize>>,
    holds: BTreeMap<usize, usize>,
    /// Of each unit that has several operators: its field, and the column that takes over in test.
    operators: BTreeMap<usize, (usize, Option<usize>)>,
}

pub(super) fn with_test_registers(
    graph: &Graph,
    fabric: &Fabric,
    solution: &Solution,
    options: &Options,
) -> Circuit {
    let mut fabric = fabric.clone();
    let routes = solution.sessions.iter().flatten().flat_map(|unit| &unit.1);
    for claim in routes.flat_map(|route| &route.claims) {
        if let (Part::Mux(mux), Use::From(source)) = *claim
            && !fabric.muxes[mux].contains(&source)
        {
            fabric.muxes[mux].push(source);
        }
    }
    let mut path = DataPath::new(graph, fabric, &solution.kinds, options);
    let width = width_to_count(solution.sessions.len()).max(1);
    let number = path.builder.add("session", "", width as usize, Kind::Column);
    path.connect(true);
    let mut words = Vec::new();
    for (index, units) in solution.sessions.iter().enumerate() {
        let (mut session, word) = path.session(units, &solution.kinds);
        session.fixed.push((number, index as u64));
        path.builder.circuit.sessions.push(session);
        words.push(word);
    }
    path.finish(Some((number, words)))
}

/// The inputs are seeded, and then input i takes output i. `sinks` added registers watch the units.
pub(super) fn functional(
    graph: &Graph,
    fabric: &Fabric,
    sinks: usize,
    options: &Options,
) -> Circuit {
    let (mut fabric, spares) = (fabric.clone(), graph.registers.len());
    let mut kinds = vec![RegisterKind::Plain; fabric.registers];
    kinds[spares..spares + sinks].fill(RegisterKind::Signature);
    let units = (0..graph.units.len()).collect_vec();
    units.iter().for_each(|unit| fabric.muxes[spares + unit % sinks].push(Source::Unit(*unit)));
    let mut path = DataPath::new(graph, fabric, &kinds, options);

    let (width, mut seeds) = (graph.width as usize, Vec::new());
    let seeding = path.builder.add_bus("reseeding", "", 1, Kind::Seeding);
    for index in 0..path.inputs.len() {
        let name = &graph.variables[index].name;
        seeds.push(path.builder.add(name, "_seed", width, Kind::Column));
        let mut value = path.builder.circuit.bus(seeds[index]);
        if let Some(register) =
            graph.outputs.get(index).and_then(|&it| graph.variables[it].register)
        {
            let of = vec![path.bus(Source::Register(register)), value];
            value = path.builder.add_bus(
                name,
                "_next",
                width,
                Kind::Select { by: seeding.clone(), of },
            );
        }
        let (by, of) = (path.builder.testing(), vec![path.inputs[index].clone(), value]);
        path.inputs[index] = path.builder.add_bus(name, "_in", width, Kind::Select { by, of });
    }
    path.connect(false);
    for (index, watched) in units.chunks(sinks).enumerate() {
        let working = path.registers[..spares].iter().flatten().map(|&node| (node, Role::Work));
        let mut session =
            Session { roles: working.collect(), seeds: seeds.clone(), ..Session::default() };
        for (sink, &unit) in (spares..).zip(watched) {
            session.signatures.extend(path.registers[sink]);
            session.roles.extend(path.registers[sink].map(|node| (node, Role::Compact)));
            session.fixed.extend(path.selects[sink].map(|column| (column, index as u64)));
            session.probes.push(Probe {
                unit: path.units[unit],
                observed: vec![],
                feeds: vec![],
                hold: 0,
            });
        }
        path.builder.circuit.sessions.push(session);
    }
    path.finish(None)
}

impl<'a> DataPath<'a> {
    /// With its inputs and its registers, which are not yet driven.
    fn new(graph: &'a Graph, fabric: Fabric, kinds: &[RegisterKind], options: &'a Options) -> Self {
        let inputs = graph.variables.iter().filter(|it| matches!(it.origin, Origin::Input(_)));
        let outputs = graph.outputs.iter().map(|&it| &graph.variables[it]);
        let mut builder = Builder::new(options, inputs.clone().chain(outputs).map(|it| &it.name));
        builder.own_input("clk", Some(Duty::Clock));
        let reset = Some((builder.own_input("rst_n", Some(Duty::Reset { active: false })), false));
        let start = builder.own_input("start", None);
        let inputs =
            inputs.map(|it| Port::data(&it.name, Direction::Input, Some(graph.width), vec![]));
        let inputs = inputs.map(|port| builder.port(port)).collect();
        let mut added = 0..;
        let registers = kinds.iter().enumerate().map(|(index, &kind)| {
            let name = match graph.registers.get(index) {
                Some(name) => name.clone(),
                None if kind == RegisterKind::Plain => return None,
                None => format!("added{}", added.next()?),
            };
            let register = Register { kind, reset, ..Register::default() };
            Some(builder.add_register(&name, graph.width as usize, register))
        });
        let registers = registers.collect();
        let (selects, loads) = (vec![None; fabric.muxes.len()], vec![None; fabric.registers]);
        let (units, holds, operators) = Default::default();
        Self {
            graph,
            fabric,
            builder,
            start,
            inputs,
            registers,
            units,
            selects,
            loads,
            holds,
            operators,
        }
    }

    fn node(&self, register: usize) -> usize {
        self.registers[register].expect("a register that is used exists")
    }

    fn bus(&self, source: Source) -> Bus {
        match source {
            Source::Register(register) => self.builder.circuit.bus(self.node(register)),
            Source::Unit(unit) => self.builder.circuit.bus(self.units[unit]),
            Source::Constant(value) => bits_of(value, self.graph.width).map(Bit::Level).collect(),
            Source::Port(variable) => self.inputs[variable].clone(),
        }
    }

    /// The output of a multiplexer, whose select is of this `kind`.
    fn mux(&mut self, mux: usize, label: &str, suffix: &str, kind: Kind) -> Bus {
        let of = self.fabric.muxes[mux].iter().map(|&source| self.bus(source)).collect_vec();
        if of.len() < 2 {
            return of.concat();
        }
        let width = width_to_count(of.len()) as usize;
        let select = self.builder.add(label, &format!("{suffix}_select"), width, kind);
        self.selects[mux] = Some(select);
        let by = self.builder.circuit.bus(select);
        self.builder.add_bus(label, suffix, self.graph.width as usize, Kind::Select { by, of })
    }

    /// Adds the units and the multiplexers. With `has_words`, the microprogram sets up the sessions.
    fn connect(&mut self, has_words: bool) {
        let (graph, width) = (self.graph, self.graph.width);
        for (unit, name) in graph.units.iter().enumerate() {
            let mut inputs = self.mux(self.fabric.mux(unit, 0), name, "_a", Kind::Field);
            inputs.extend(self.mux(self.fabric.mux(unit, 1), name, "_b", Kind::Field));
            let (operators, builder) = (&self.fabric.units[unit], &mut self.builder);
            if let bits @ 1.. = width_to_count(operators.len()) as usize {
                let field = builder.add(name, "_operator", bits, Kind::Field);
                let column =
                    has_words.then(|| builder.add(name, "_test_operator", bits, Kind::Column));
                let of = [field]
                    .into_iter()
                    .chain(column)
                    .map(|it| builder.circuit.bus(it))
                    .collect_vec();
                inputs.extend(match column {
                    Some(_) => builder.add_bus(
                        name,
                        "_function",
                        bits,
                        Kind::Select { by: builder.testing(), of },
                    ),
                    None => of.concat(),
                });
                self.operators.insert(unit, (field, column));
            }
            let known = &mut builder.circuit.logic;
            let logic =
                known.iter().position(|it| it.operators == *operators).unwrap_or_else(|| {
                    known.push(operator::unit(operators, width));
                    known.len() - 1
                });
            self.units.push(builder.add(name, "_y", width as usize, Kind::Unit { logic, inputs }));
        }
        for register in 0..self.fabric.registers {
            let Some(node) = self.registers[register] else { continue };
            let label = self.builder.circuit.nodes[node].label.clone();
            let is_own = register < graph.registers.len();
            let d = self.mux(
                register,
                &label,
                "_d",
                if is_own || has_words { Kind::Field } else { Kind::Column },
            );
            self.builder.drive(node, &d);
            self.loads[register] =
                is_own.then(|| self.builder.add(&label, "_load", 1, Kind::Field));
            self.builder.register(node).load = self.loads[register].map(|field| Bit::Of(field, 0));
        }
    }

    /// What sets a multiplexer to a source.
    fn select(&self, mux: usize, source: Source) -> Option<(usize, u64)> {
        Some((
            self.selects[mux]?,
            self.fabric.muxes[mux].iter().position(|&it| it == source)? as u64,
        ))
    }

    fn operator(&self, unit: usize, operator: operator::Operator) -> u64 {
        self.fabric.units[unit].iter().take_while(|&&it| it != operator).count() as u64
    }

    fn finish(mut self, sessions: Option<(usize, Vec<Word>)>) -> Circuit {
        let graph = self.graph;
        let last = graph.operations.iter().map(|it| it.step).max().unwrap_or(0) as usize;
        let mut steps = vec![(Vec::new(), Word::new()); last + 1];
        for (mux, source, step) in self.fabric.transfers(graph) {
            let (names, word) = &mut steps[step as usize];
            word.extend(self.select(mux, source));
            word.extend(self.loads.get(mux).copied().flatten().map(|field| (field, 1)));
            if let Source::Port(variable) = source {
                names.push(format!("load {}", graph.variables[variable].name));
            }
        }
        for it in &graph.operations {
            let (names, word) = &mut steps[it.step as usize];
            word.extend(
                self.operators
                    .get(&it.unit)
                    .map(|field| (field.0, self.operator(it.unit, it.operator))),
            );
            let operands =
                it.operands.iter().map(|&operand| &graph.variables[operand].name).join(", ");
            names.push(format!(
                "{} = {}({operands})",
                graph.variables[it.result].name,
                it.operator.name()
            ));
        }
        let done = self.builder.add("finished", "", 1, Kind::Field);
        steps.push((vec!["the outputs are valid".into()], vec![(done, 1)]));
        self.builder.own_output("done", None, vec![Bit::Of(done, 0)]);
        for variable in graph.outputs.iter().map(|&it| &graph.variables[it]) {
            let bits = variable.register.map_or(Vec::new(), |it| self.bus(Source::Register(it)));
            self.builder.port(Port::data(
                &variable.name,
                Direction::Output,
                Some(graph.width),
                bits,
            ));
        }
        let steps = steps.into_iter().enumerate().map(|(step, (names, word))| {
            let what = if names.is_empty() { "wait".into() } else { names.join("; ") };
            (format!("Step {step}: {what}."), word)
        });
        let program = Microprogram { start: self.start, steps: steps.collect(), sessions };
        Circuit { microprogram: Some(program), ..self.builder.finish() }
    }
}
