//! Builds a module that only wires other modules together, such as a wrapper or the chip's top.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Display;

use askama::Template;

use super::library::Block;
use super::module::{Module, Placed};
use super::side_band::SerialControl;
use crate::soc::{CellKind, LibraryCells, Soc};
use crate::verilog::{Comment, Direction, Expr, Ident, Literal, Net, PortList, Range};

pub(crate) struct Structure<'a> {
    /// What the names of generated modules start with.
    prefix: &'a str,
    cells: &'a LibraryCells,
    name: String,
    description: Vec<Comment>,
    ports: PortList,
    /// Nets and instances share one name space.
    taken: HashSet<String>,
    sections: Vec<Section>,
    reads: HashMap<Ident, Vec<std::ops::Range<u32>>>,
    optional: Vec<Net>,
    blocks: BTreeSet<Block>,
    submodules: Vec<Module>,
}

/// A finished module, and those that must be generated with it.
pub(crate) struct Built {
    pub module: Module,
    pub blocks: BTreeSet<Block>,
    pub submodules: Vec<Module>,
}

/// Its wires are declared first, so a section can use those of any section before it.
struct Section {
    heading: Comment,
    wires: Vec<Net>,
    statements: Vec<Statement>,
}

enum Statement {
    Assign { target: Expr, value: String },
    Instance(Instance),
}

#[derive(Clone)]
pub(crate) struct Instance {
    module: Ident,
    name: Ident,
    cell: Option<CellKind>,
    parameters: Vec<(Ident, String)>,
    connections: Vec<Connection>,
}

#[derive(Clone)]
struct Connection {
    port: Ident,
    value: Expr,
    is_input: bool,
}

impl<'a> Structure<'a> {
    /// The module `<soc>_<suffix>`.
    pub fn new(soc: &'a Soc, suffix: &str) -> Self {
        Self::within(&soc.name, &soc.cells, suffix)
    }

    /// The module `<prefix>_<suffix>`, for hardware that is part of no SoC.
    pub fn within(prefix: &'a str, cells: &'a LibraryCells, suffix: &str) -> Self {
        let name = format!("{prefix}_{suffix}");
        Self {
            prefix,
            cells,
            taken: HashSet::from([name.clone()]),
            name,
            description: Vec::new(),
            ports: PortList::default(),
            sections: Vec::new(),
            reads: HashMap::new(),
            optional: Vec::new(),
            blocks: BTreeSet::new(),
            submodules: Vec::new(),
        }
    }

    /// Adds a line to the module's header, or a paragraph if it is long.
    pub fn describe(&mut self, text: impl AsRef<str>) {
        self.description.push(Comment::new(text.as_ref(), 0));
    }

    pub fn port_heading(&mut self, text: impl Into<String>) {
        self.ports.heading(text);
    }

    /// Ports keep their names, so all come before the first wire.
    pub fn port(&mut self, direction: Direction, net: Net, signed: bool) -> Net {
        assert!(self.sections.is_empty());
        self.taken.insert(net.name.as_str().to_owned());
        self.ports.add(direction, net.name.clone(), net.range, signed);
        net
    }

    pub fn inputs<'n>(&mut self, nets: impl IntoIterator<Item = &'n Net>) {
        nets.into_iter().for_each(|net| drop(self.input(net.clone())));
    }

    pub fn scalar_inputs<const N: usize>(&mut self, names: [&str; N]) -> [Net; N] {
        names.map(|name| self.input(Net::scalar(name)))
    }

    pub fn input(&mut self, net: Net) -> Net {
        self.port(Direction::Input, net, false)
    }

    pub fn output(&mut self, net: Net) -> Net {
        self.port(Direction::Output, net, false)
    }

    /// Starts a section. One that stays empty is left out.
    pub fn section(&mut self, heading: impl AsRef<str>) {
        let heading = Comment::new(heading.as_ref(), 2);
        self.sections.push(Section { heading, wires: Vec::new(), statements: Vec::new() });
    }

    pub fn wire(&mut self, hint: &str) -> Net {
        self.declare(hint, None)
    }

    pub fn bus(&mut self, hint: &str, width: u32) -> Net {
        self.declare(hint, Some(Range::of_width(width)))
    }

    /// A wire as wide as `model`, and numbered alike unless that would need a lint waiver.
    pub fn wire_like(&mut self, hint: &str, model: &Net) -> Net {
        let plain = |range: Range| {
            if range.is_ascending() { Range::of_width(range.width()) } else { range }
        };
        self.declare(hint, model.range.map(plain))
    }

    /// A scalar wire that carries `value`.
    pub fn named(&mut self, hint: &str, value: Expr) -> Net {
        let net = self.wire(hint);
        self.assign(&net, value);
        net
    }

    /// Allows bits of `net` to go unread. Any other unread bit is left for lint to find.
    pub fn optional(&mut self, net: &Net) {
        self.optional.push(net.clone());
    }

    pub fn assign(&mut self, target: impl Into<Expr>, value: impl Into<Expr>) {
        let (target, value) = (target.into(), value.into());
        self.note_reads(&value);
        let column = "  assign  = ".len() + target.to_string().len();
        let value = value.wrapped(column);
        self.current().statements.push(Statement::Assign { target, value });
    }

    /// An instance of any module, to be connected and then placed with [`Self::add`].
    pub fn instance(&mut self, module: Ident, hint: &str) -> Instance {
        Instance {
            module,
            name: self.fresh(hint),
            cell: None,
            parameters: Vec::new(),
            connections: Vec::new(),
        }
    }

    /// An instance of the generated module `<soc>_<suffix>`.
    pub fn generated(&mut self, suffix: &str, hint: &str) -> Instance {
        self.instance(Ident::own(format!("{}_{suffix}", self.prefix)), hint)
    }

    /// An instance of a library block, which is then generated too.
    pub fn block(&mut self, block: Block, hint: &str) -> Instance {
        self.blocks.insert(block);
        self.generated(block.name(), hint)
    }

    /// Places a replaceable cell: ours, or the user's. `nets` follow [`CellKind::ports`].
    pub fn cell<const N: usize>(&mut self, kind: CellKind, hint: &str, nets: [Expr; N]) {
        let mapped = self.cells.get(&kind);
        let (mut instance, ports) = match mapped {
            Some(cell) => (self.instance(cell.module.clone(), hint), cell.ports.clone()),
            None => {
                (self.block(Block::Cell(kind), hint), kind.ports().iter().map(Ident::own).collect())
            }
        };
        assert_eq!(ports.len(), N);
        instance.cell = Some(kind);
        for (index, (port, net)) in ports.into_iter().zip(nets).enumerate() {
            let direction = if index + 1 < N { Direction::Input } else { Direction::Output };
            instance = instance.connect(direction, port, net);
        }
        for (port, level) in mapped.iter().flat_map(|cell| &cell.ties) {
            instance = instance.connect(Direction::Input, port.clone(), Expr::constant(*level));
        }
        for port in mapped.iter().flat_map(|cell| &cell.spares) {
            let spare = self.wire_like(&format!("unused_{hint}_{}", port.name.hint()), port);
            instance = instance.connect(Direction::Output, port.name.clone(), &spare);
        }
        self.add(instance);
    }

    /// Places a register without reset that takes `d` at each enabled rising edge of `clock`.
    pub fn retime(&mut self, hint: &str, clock: &Net, enable: Expr, d: Expr, q: Expr, width: u32) {
        let register = self.block(Block::Retime, hint).number("WIDTH", width);
        self.add(register.input("clk", clock).input("enable", enable).input("d", d).output("q", q));
    }

    /// A counter of the steps in which `step` is high, from 0 to `last`, after which it wraps or stays.
    pub fn counter(
        &mut self,
        hint: &str,
        width: u32,
        last: u64,
        wraps: bool,
        clear: Expr,
        step: Expr,
    ) -> Net {
        let count = self.bus(hint, width);
        let counter = (self.block(Block::StepCounter, &format!("u_{hint}")).number("WIDTH", width))
            .literal("LAST", Literal::decimal(width, last))
            .literal("AFTER_LAST", Literal::decimal(width, if wraps { 0 } else { last }))
            .inputs(SerialControl::new().clock_and_reset())
            .input("clear", clear)
            .input("step", step)
            .output("count", &count);
        self.add(counter);
        self.optional(&count);
        count
    }

    /// A wire that carries the pulses of `clock` for which `enable` is high.
    pub fn gate(&mut self, hint: &str, clock: &Net, enable: Expr) -> Net {
        let gated = self.wire(hint);
        self.cell(
            CellKind::ClockGate,
            &format!("u_{hint}_gate"),
            [clock.all(), enable, gated.all()],
        );
        gated
    }

    /// An instance of a module that was built for this one, which is then generated with it.
    pub fn adopt(&mut self, part: Built, hint: &str) -> Instance {
        let instance = self.instance(Ident::own(&part.module.name), hint);
        self.blocks.extend(part.blocks);
        self.submodules.extend(part.submodules.into_iter().chain([part.module]));
        instance
    }

    /// Places an instance, and gives its name.
    pub fn add(&mut self, instance: Instance) -> Ident {
        for connection in instance.connections.iter().filter(|connection| connection.is_input) {
            self.note_reads(&connection.value);
        }
        let name = instance.name.clone();
        self.current().statements.push(Statement::Instance(instance));
        name
    }

    /// Has library blocks generated that such a module holds.
    pub fn needs_blocks(&mut self, blocks: impl IntoIterator<Item = Block>) {
        self.blocks.extend(blocks);
    }

    /// Has a module that was made for this one generated with it.
    pub fn needs(&mut self, module: Module) {
        self.submodules.push(module);
    }

    pub fn finish(mut self) -> Built {
        let unread: Vec<Expr> = self.optional.iter().flat_map(|net| self.unread(net)).collect();
        if !unread.is_empty() {
            self.section("Nothing needs these.");
            let width =
                unread.iter().flat_map(Expr::reads).map(|(_, bits)| bits.len() as u32).sum();
            let sink = self.bus("unused", width);
            self.assign(&sink, Expr::concat(unread.into_iter().rev()));
        }
        self.sections.retain(|section| !section.wires.is_empty() || !section.statements.is_empty());
        let view = View {
            name: &self.name,
            description: &self.description,
            ports: &self.ports,
            sections: &self.sections,
        };
        let mut module = Module::render(&self.name, &view);
        for statement in self.sections.iter().flat_map(|section| &section.statements) {
            if let Statement::Instance(instance) = statement {
                module.instances.push(instance.placed());
            }
        }
        Built { module, blocks: self.blocks, submodules: self.submodules }
    }

    fn unread(&self, net: &Net) -> Vec<Expr> {
        let mut reads = self.reads.get(&net.name).cloned().unwrap_or_default();
        reads.push(net.width()..net.width());
        reads.sort_by_key(|bits| bits.start);
        let mut next = 0;
        let mut gaps = Vec::new();
        for bits in reads {
            if bits.start > next {
                gaps.push(net.part(next, bits.start - next));
            }
            next = next.max(bits.end);
        }
        gaps
    }

    fn note_reads(&mut self, value: &Expr) {
        for (name, bits) in value.reads() {
            self.reads.entry(name.clone()).or_default().push(bits.clone());
        }
    }

    fn declare(&mut self, hint: &str, range: Option<Range>) -> Net {
        let net = Net { name: self.fresh(hint), range };
        self.current().wires.push(net.clone());
        net
    }

    /// `hint`, with a number behind it if a port of the user's or another wire has that name.
    fn fresh(&mut self, hint: &str) -> Ident {
        let mut name = hint.to_owned();
        let mut number = 0;
        while !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{hint}_{number}");
        }
        Ident::own(name)
    }

    fn current(&mut self) -> &mut Section {
        self.sections.last_mut().expect("a section was started")
    }
}

/// The name of a generated module.
pub(crate) fn module_name(soc: &Soc, suffix: &str) -> String {
    format!("{}_{suffix}", soc.name)
}

impl Instance {
    pub fn parameter(mut self, name: Ident, value: &impl Display) -> Self {
        self.parameters.push((name, value.to_string()));
        self
    }

    pub fn number(self, name: &str, value: u32) -> Self {
        self.parameter(Ident::own(name), &value)
    }

    pub fn literal(self, name: &str, value: Literal) -> Self {
        self.parameter(Ident::own(name), &value)
    }

    pub fn connect(mut self, direction: Direction, port: Ident, value: impl Into<Expr>) -> Self {
        let is_input = direction != Direction::Output;
        self.connections.push(Connection { port, value: value.into(), is_input });
        self
    }

    pub fn input(self, port: &str, value: impl Into<Expr>) -> Self {
        self.connect(Direction::Input, Ident::own(port), value)
    }

    pub fn output(self, port: &str, value: impl Into<Expr>) -> Self {
        self.connect(Direction::Output, Ident::own(port), value)
    }

    /// Connects each net to the input of its own name.
    pub fn inputs<'n>(self, nets: impl IntoIterator<Item = &'n Net>) -> Self {
        nets.into_iter().fold(self, |instance, net| instance.input(net.name.as_str(), net))
    }

    /// Connects each net to the output of its own name.
    pub fn outputs<'n>(self, nets: impl IntoIterator<Item = &'n Net>) -> Self {
        nets.into_iter().fold(self, |instance, net| instance.output(net.name.as_str(), net))
    }

    fn placed(&self) -> Placed {
        let bit = |connection: &Connection| match connection.value.reads() {
            [(net, bits)] if bits.len() == 1 => Some((net.as_str().to_owned(), bits.start)),
            _ => None,
        };
        Placed {
            name: self.name.clone(),
            module: self.module.clone(),
            cell: self.cell,
            ports: self.connections.iter().map(|connection| connection.port.clone()).collect(),
            nets: self.connections.iter().map(bit).collect(),
        }
    }

    fn parameter_lines(&self) -> Vec<String> {
        aligned(self.parameters.iter().map(|(name, value)| (name, move |_| value.clone())))
    }

    fn connection_lines(&self) -> Vec<String> {
        aligned(self.connections.iter().map(|c| (&c.port, move |column| c.value.wrapped(column))))
    }
}

/// `.name (value)` lines. Each value is printed for the column in which it starts.
fn aligned<'n, F: Fn(usize) -> String>(
    pairs: impl Iterator<Item = (&'n Ident, F)> + Clone,
) -> Vec<String> {
    let width = pairs.clone().map(|(name, _)| name.to_string().len()).max().unwrap_or(0);
    pairs.map(|(name, value)| format!(".{name:width$} ({})", value(width + 7))).collect()
}

impl Section {
    fn wire_lines(&self) -> Vec<String> {
        let range = |net: &Net| net.range.map_or(String::new(), |range| format!("{range} "));
        let width = self.wires.iter().map(|net| range(net).len()).max().unwrap_or(0);
        self.wires.iter().map(|net| format!("{:width$}{}", range(net), net.name)).collect()
    }

    /// Each statement, and whether an empty line sets it off from what is above.
    fn spaced(&self) -> Vec<(bool, &Statement)> {
        let is_instance = |statement: &Statement| matches!(statement, Statement::Instance(_));
        let gap = |index: usize| match index.checked_sub(1) {
            Some(above) => {
                is_instance(&self.statements[above]) || is_instance(&self.statements[index])
            }
            None => !self.wires.is_empty(),
        };
        self.statements
            .iter()
            .enumerate()
            .map(|(index, statement)| (gap(index), statement))
            .collect()
    }
}

#[derive(Template)]
#[template(path = "structure.v")]
struct View<'a> {
    name: &'a str,
    description: &'a [Comment],
    ports: &'a PortList,
    sections: &'a [Section],
}
