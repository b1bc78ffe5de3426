//! Reads a synthesised design from Yosys's JSON, and flattens it.

mod cells;
mod format;

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use crate::diagnostic::{Diagnostic, Result};
use crate::netlist::{BlackBox, Driver, Gate, NetId, Netlist, Port};
use crate::source::Source;
use crate::verilog::Direction;
use format::{Bit, Cell, File, Flow, Module, Name};

pub(crate) const RECIPE: &str = "yosys -p 'synth -flatten -top TOP; write_json core.json' FILE...";
const SPLIT: &str = "give the core an input, an output and an enable, and keep the pad outside it";
const MOST_DEPTH: usize = 100;
const MOST_CELLS: u64 = 10_000_000;

type Step<T> = Result<T, Diagnostic>;

/// The netlist, and a warning if it has lost initial values.
pub(crate) fn read(source: &Arc<Source>) -> Result<(Netlist, Option<Diagnostic>)> {
    let file: File = source.json().map_err(|(reason, location)| {
        let error = Diagnostic::error("yosys_json", format!("not a Yosys netlist: {reason}"));
        error.help(format!("write one with {RECIPE}")).at(location)
    })?;
    let mut reader = Reader {
        source,
        file: &file,
        netlist: Netlist::new("", source),
        constants: [None; 2],
        initialised: None,
    };
    let (name, top) = reader.top()?;
    reader.netlist.name = name.to_string();
    reader.measure(name, 0, &mut HashMap::new())?;
    let mut scope = Scope::default();
    reader.name_nets(top, &mut scope);
    reader.add_ports(top, &mut scope)?;
    reader.add_cells(top, &mut scope)?;

    let Reader { mut netlist, initialised, .. } = reader;
    netlist.distinguish_names();
    netlist.levelise()?;
    let warning = initialised.map(|net| {
        let net = &netlist.nets[net];
        let message = format!("initial values, such as that of `{}`, are ignored", net.name);
        let warning = Diagnostic::warning("initial_value", message).at(netlist.locate(&net.span));
        warning.help("a chip has none, so reset each register that needs one")
    });
    Ok((netlist, warning))
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    file: &'a File<'a>,
    netlist: Netlist,
    constants: [Option<NetId>; 2],
    /// The first net with an initial value.
    initialised: Option<NetId>,
}

/// One instance of a module.
#[derive(Default)]
struct Scope {
    /// Empty, or the instance's path and a dot.
    prefix: String,
    nets: HashMap<u64, NetId>,
    /// The place of what is being read.
    span: Range<u32>,
}

impl<'a> Reader<'a> {
    fn top(&self) -> Step<(&'a Name<'a>, &'a Module<'a>)> {
        let modules = || self.file.modules.iter().filter(|(_, module)| !module.is_black_box());
        let cells = modules().flat_map(|(_, module)| module.cells.values());
        let used: HashSet<&str> = cells.map(|cell| &*cell.kind).collect();
        let marked = modules().filter(|(_, module)| format::is_set(&module.attributes.top));
        let unused = modules().filter(|(name, _)| !used.contains(&***name));
        marked.exactly_one().or_else(|_| unused.exactly_one()).map_err(|_| {
            let message = "the file does not say which module is the top";
            self.error(&(0..0), message, &format!("name it, as in {RECIPE}"))
        })
    }

    /// The module that an instance of `kind` is replaced by.
    fn body(&self, kind: &str) -> Option<&'a Module<'a>> {
        self.file.modules.get(kind).filter(|module| !module.is_black_box())
    }

    /// The cells of a module once it is flat, and its levels. Refuses a hierarchy that is endless or vast.
    fn measure(
        &self,
        name: &'a Name,
        depth: usize,
        sizes: &mut HashMap<&'a str, (u64, usize)>,
    ) -> Step<(u64, usize)> {
        let Some(module) = self.body(name) else { return Ok((1, 0)) };
        let (known, span) = (sizes.get(&**name), name.span(&self.source.text).unwrap_or_default());
        if depth + known.map_or(1, |&(_, levels)| levels) > MOST_DEPTH {
            let message = format!("`{}` holds itself, or lies {MOST_DEPTH} modules deep", &**name);
            return Err(self.error(&span, message, &format!("flatten the design with {RECIPE}")));
        }
        if let Some(&known) = known {
            return Ok(known);
        }
        let (mut size, mut levels) = (1, 1);
        for cell in module.cells.values() {
            let (inner, below) = self.measure(&cell.kind, depth + 1, sizes)?;
            (size, levels) = (size + inner, levels.max(below + 1));
        }
        if size > MOST_CELLS {
            let message = format!("`{}` has more than {MOST_CELLS} cells", &**name);
            return Err(self.error(&span, message, "test its parts as cores of their own"));
        }
        sizes.insert(name, (size, levels));
        Ok((size, levels))
    }

    /// A net takes the name of an input, or else the user's name that is least deep and shortest.
    fn name_nets(&mut self, module: &Module, scope: &mut Scope) {
        let inputs = module.ports.iter().filter(|(_, port)| port.direction == Some(Flow::Input));
        let own = module.netnames.iter().filter(|(name, _)| !name.starts_with('$'));
        let own = own.sorted_by_key(|(name, _)| (name.matches('.').count(), name.len()));
        for (name, wire) in inputs.chain(own).chain(&module.ports) {
            let span = name.span(&self.source.text).unwrap_or_default();
            for (offset, bit) in wire.bits.iter().enumerate() {
                let Bit::Net(number) = *bit else { continue };
                let net = *scope.nets.entry(number).or_insert_with(|| {
                    let index = wire.range().map(|it| format!("[{}]", it.index_at(offset as u32)));
                    let name = format!("{}{}{}", scope.prefix, &**name, index.unwrap_or_default());
                    self.netlist.add_net(name, Driver::Nothing, span.clone())
                });
                let init = wire.attributes.init.as_ref();
                if init.is_some_and(|it| it.as_str().is_none_or(|bits| bits.contains(['0', '1']))) {
                    self.initialised.get_or_insert(net);
                }
            }
        }
    }

    fn add_ports(&mut self, top: &Module, scope: &mut Scope) -> Step<()> {
        for (name, wire) in top.ports.iter().filter(|(_, wire)| !wire.bits.is_empty()) {
            scope.span = name.span(&self.source.text).unwrap_or_default();
            let mut port = self.port(name, wire.direction, &wire.bits, Driver::Input, scope)?;
            (port.range, port.signed) = (wire.range(), wire.signed != 0);
            self.netlist.ports.push(port);
        }
        Ok(())
    }

    /// A port of the top, whose inputs drive their nets, or of a black box, whose outputs do.
    fn port(
        &mut self,
        name: &str,
        flow: Option<Flow>,
        bits: &[Bit],
        driver: Driver,
        scope: &mut Scope,
    ) -> Step<Port> {
        let direction = match flow {
            Some(Flow::Input) => Direction::Input,
            Some(Flow::Output) => Direction::Output,
            Some(Flow::Inout) => {
                return Err(self.error(
                    &scope.span,
                    format!("the port `{name}` is an inout"),
                    SPLIT,
                ));
            }
            None => {
                let message = format!("the direction of the port `{name}` is not known");
                let cure = "let Yosys see its module, if only by `read_verilog -lib`";
                return Err(self.error(&scope.span, message, cure));
            }
        };
        let bits = bits.iter().map(|&bit| self.net(bit, scope)).collect_vec();
        if (direction == Direction::Input) == (driver == Driver::Input) {
            bits.iter().try_for_each(|&net| self.drive(net, driver.clone(), scope))?;
        }
        Ok(Port { name: name.to_owned(), direction, range: None, signed: false, bits })
    }

    fn add_cells(&mut self, module: &Module, scope: &mut Scope) -> Step<()> {
        for (name, cell) in &module.cells {
            let spans = [name, &cell.kind].map(|name| name.span(&self.source.text));
            scope.span = spans.into_iter().flatten().next().unwrap_or_default();
            if let Some(body) = self.body(&cell.kind) {
                self.add_instance(name, cell, body, scope)?;
            } else if cell.kind.starts_with('$') && !cell.kind.starts_with("$mem") {
                self.add_primitive(cell, scope)?;
            } else {
                self.add_black_box(name, cell, scope)?;
            }
        }
        Ok(())
    }

    fn add_instance(
        &mut self,
        name: &str,
        cell: &Cell,
        body: &Module,
        outer: &mut Scope,
    ) -> Step<()> {
        let prefix = format!("{}{name}.", outer.prefix);
        let mut inner = Scope { prefix, nets: HashMap::new(), span: outer.span.clone() };
        let ports = body.ports.iter().sorted_by_key(|(_, it)| it.direction != Some(Flow::Input));
        for (port_name, port) in ports {
            let connected = cell.connections.get(&**port_name).into_iter().flatten();
            for (&inside, &outside) in port.bits.iter().zip(connected) {
                let outside = self.net(outside, outer);
                match inside {
                    Bit::Net(number) if !inner.nets.contains_key(&number) => {
                        inner.nets.insert(number, outside);
                    }
                    // An output that repeats another port, or a constant.
                    _ => {
                        let inside = self.net(inside, &mut inner);
                        let buffer = self.netlist.connect(Gate::Buffer, &[inside]);
                        self.drive(outside, buffer, outer)?;
                    }
                }
            }
        }
        self.name_nets(body, &mut inner);
        self.add_cells(body, &mut inner)
    }

    fn add_black_box(&mut self, name: &str, cell: &Cell, scope: &mut Scope) -> Step<()> {
        let declared = self.file.modules.get(&*cell.kind);
        let mut ports = Vec::new();
        for (port, bits) in cell.connections.iter().filter(|(_, bits)| !bits.is_empty()) {
            let flow = cell.port_directions.get(&**port).copied();
            let flow = flow.or_else(|| declared?.ports.get(&**port)?.direction);
            ports.push(self.port(port, flow, bits, Driver::BlackBox, scope)?);
        }
        let parameters = cell.parameters.iter();
        self.netlist.black_boxes.push(BlackBox {
            name: format!("{}{name}", scope.prefix),
            module: cell.kind.to_string(),
            parameters: parameters
                .map(|(key, it)| (key.to_string(), format::parameter(it)))
                .collect(),
            ports,
            span: scope.span.clone(),
        });
        Ok(())
    }

    fn net(&mut self, bit: Bit, scope: &mut Scope) -> NetId {
        let Scope { prefix, nets, span } = scope;
        let netlist = &mut self.netlist;
        match bit {
            Bit::Net(number) => *nets.entry(number).or_insert_with(|| {
                netlist.add_net(format!("{prefix}n{number}"), Driver::Nothing, span.clone())
            }),
            Bit::Constant(level) => *self.constants[usize::from(level)]
                .get_or_insert_with(|| netlist.add_constant(level)),
            Bit::Floating => netlist.add_net("floating".into(), Driver::Nothing, span.clone()),
        }
    }

    fn drive(&mut self, net: NetId, driver: Driver, scope: &Scope) -> Step<()> {
        let net = &mut self.netlist.nets[net];
        if net.driver != Driver::Nothing {
            let message = format!("`{}` is driven twice", net.name);
            return Err(self.error(&scope.span, message, "Yosys's `check` names both drivers"));
        }
        net.driver = driver;
        Ok(())
    }

    fn error(&self, span: &Range<u32>, message: impl Into<String>, help: &str) -> Diagnostic {
        Diagnostic::error("yosys_json", message).help(help).at(self.netlist.locate(span))
    }
}
