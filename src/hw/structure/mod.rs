//! Builds a module that only wires other modules together, such as a wrapper or the chip's top.

mod instance;
mod parts;
mod text;

use std::collections::{BTreeSet, HashMap};

pub(crate) use self::instance::Instance;
use self::text::{Section, Statement, View};
use super::library::Block;
use super::module::Module;
use crate::netlist::Names;
use crate::soc::{LibraryCells, Soc};
use crate::verilog::{Comment, Direction, Expr, Ident, Net, PortList, Range};

pub(crate) struct Structure<'a> {
    /// What the names of generated modules start with.
    prefix: &'a str,
    cells: &'a LibraryCells,
    name: String,
    description: Vec<Comment>,
    ports: PortList,
    /// Nets and instances share one name space.
    names: Names,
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

impl<'a> Structure<'a> {
    /// The module `<soc>_<suffix>`.
    pub fn new(soc: &'a Soc, suffix: &str) -> Self {
        Self::within(&soc.name, &soc.cells, suffix)
    }

    /// The module `<prefix>_<suffix>`, for hardware that is part of no SoC.
    pub fn within(prefix: &'a str, cells: &'a LibraryCells, suffix: &str) -> Self {
        let name = format!("{prefix}_{suffix}");
        let mut names = Names::default();
        names.take(&name);
        Self {
            prefix,
            cells,
            names,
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
        self.names.take(net.name.as_str());
        self.ports.add(direction, net.name.clone(), net.range, signed);
        net
    }

    pub fn ports(&mut self, ports: impl IntoIterator<Item = (Direction, Net)>) {
        for (direction, net) in ports {
            self.port(direction, net, false);
        }
    }

    pub fn inputs<'n>(&mut self, nets: impl IntoIterator<Item = &'n Net>) {
        self.ports(nets.into_iter().map(|net| (Direction::Input, net.clone())));
    }

    pub fn outputs<'n>(&mut self, nets: impl IntoIterator<Item = &'n Net>) {
        self.ports(nets.into_iter().map(|net| (Direction::Output, net.clone())));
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

    pub fn all_optional<'n>(&mut self, nets: impl IntoIterator<Item = &'n Net>) {
        self.optional.extend(nets.into_iter().cloned());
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
        Instance::new(module, self.fresh(hint))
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

    /// An instance of a module that was built for this one, which is then generated with it.
    pub fn adopt(&mut self, part: Built, hint: &str) -> Instance {
        let instance = self.instance(Ident::own(&part.module.name), hint);
        self.blocks.extend(part.blocks);
        self.submodules.extend(part.submodules.into_iter().chain([part.module]));
        instance
    }

    /// Places an instance, and gives its name.
    pub fn add(&mut self, instance: Instance) -> Ident {
        instance.reads().for_each(|value| self.note_reads(value));
        let name = instance.name.clone();
        self.current().statements.push(Statement::Instance(instance));
        name
    }

    /// Has library blocks generated that a module from [`Self::needs`] holds.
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
        Ident::own(self.names.fresh(hint))
    }

    fn current(&mut self) -> &mut Section {
        self.sections.last_mut().expect("a section was started")
    }
}

/// The name of a generated module.
pub(crate) fn module_name(soc: &Soc, suffix: &str) -> String {
    format!("{}_{suffix}", soc.name)
}
