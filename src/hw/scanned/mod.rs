//! Writes a netlist as Verilog, with its flip-flops joined into scan chains.

mod cells;
mod instances;
mod text;

use std::collections::{BTreeSet, HashMap};

use index_vec::IndexVec;

use super::Module;
use crate::netlist::{Chains, Driver, Gate, Names, NetId, Netlist, Port, ScanPorts};
use crate::soc::LibraryCells;
use crate::verilog::{Comment, Direction, Expr, Ident, Net, PortList, Range};
use cells::Cell;
use text::{Section, View};

/// A scanned core, with its ports as its module names them.
pub(crate) struct Scanned {
    pub modules: Vec<Module>,
    /// One for each port of the netlist.
    pub ports: Vec<Net>,
    /// The scan enable, input and output, if it has chains.
    pub scan: Option<[Net; 3]>,
    /// A bit for each clock gate, if it has any.
    pub clock_enable: Option<Net>,
    /// The wire of a gate that every capture sees, if there is one.
    pub probe: Option<Net>,
}

/// The module `name`, which is a simple identifier, and then the cells that it uses and that are not
/// in `library`, whose names start with it. The netlist must have been [`Netlist::prepared`].
pub(crate) fn modules(
    netlist: &Netlist,
    name: &str,
    chains: &Chains,
    library: &LibraryCells,
) -> Vec<Module> {
    Scanned::new(netlist, name, chains, &[], library).modules
}

impl Scanned {
    /// As [`modules`], with gated clocks. `gates` has the number of each chain's enable, rising, or is
    /// empty.
    pub fn new(
        netlist: &Netlist,
        name: &str,
        chains: &Chains,
        gates: &[u32],
        library: &LibraryCells,
    ) -> Self {
        let mut writer = Writer {
            library,
            netlist,
            core: name,
            names: Names::default(),
            nets: netlist.per_net(None),
            wires: Vec::new(),
            cells: BTreeSet::new(),
            gated: HashMap::new(),
        };
        writer.names.take(name);
        let (mut ports, own, scan) = writer.ports(chains);
        let clock_enable = gates.last().map(|last| {
            let net =
                Net { name: writer.fresh("clock_enable"), range: Some(Range::of_width(last + 1)) };
            ports.add(Direction::Input, net.name.clone(), net.range, false);
            net
        });
        let unread = writer.declare_nets(&own, chains);
        let mut sections = vec![writer.logic(), writer.others()];
        for (index, chain) in chains.0.iter().enumerate() {
            let gate = clock_enable.as_ref().map(|enable| (enable, gates[index]));
            sections.push(writer.chain(index as u32, chain, &scan, gate));
        }
        sections.extend([writer.outputs(&own), writer.sink(unread)]);
        sections.retain(|section| !section.is_empty());

        let captured = netlist.flip_flops.iter().filter(|it| it.clock.active).map(|it| it.d);
        let mut seen = captured.chain(netlist.port_bits(Direction::Output));
        let probe = (seen.find(|&net| netlist.gate(net).is_some()))
            .map(|net| Net { name: writer.net(net).reads()[0].0.clone(), range: None });
        let description = describe(netlist, chains, &scan);
        let view = View { name, description, ports, wires: writer.wires, sections };
        let cells = writer.cells.into_iter().map(|cell| cell.module(name));
        let modules = [Module::render(name, &view)].into_iter().chain(cells).collect();
        Self {
            modules,
            ports: own,
            scan: (!chains.0.is_empty()).then_some(scan),
            clock_enable,
            probe,
        }
    }
}

fn describe(
    netlist: &Netlist,
    chains: &Chains,
    [enable, input, output]: &[Net; 3],
) -> Vec<Comment> {
    let mut lines = vec![format!("The core {}, at gate level.", netlist.name)];
    if !chains.0.is_empty() {
        let (enable, input, output) = (&enable.name, &input.name, &output.name);
        lines.push(format!(
            "While {enable} is high, each clock pulse shifts every chain by one, from its bit of \
             {input} towards its bit of {output}. Hold the resets inactive."
        ));
    }
    lines.extend(netlist.test_mode.map(|net| {
        format!("Hold {} high throughout a test, and low otherwise.", netlist.nets[net].name)
    }));
    lines.iter().map(|line| Comment::new(line, 0)).collect()
}

struct Writer<'a> {
    netlist: &'a Netlist,
    core: &'a str,
    library: &'a LibraryCells,
    /// Ports, wires and instances share one name space.
    names: Names,
    nets: IndexVec<NetId, Option<Expr>>,
    wires: Vec<String>,
    cells: BTreeSet<Cell>,
    /// What the gate of each enable makes of each clock.
    gated: HashMap<(u32, NetId), Expr>,
}

impl Writer<'_> {
    /// The list, then the core's own ports, then the scan enable, input and output.
    fn ports(&mut self, chains: &Chains) -> (PortList, Vec<Net>, [Net; 3]) {
        let mut list = PortList::default();
        let mut own = Vec::new();
        for port in &self.netlist.ports {
            let net = Net { name: self.fresh(&port.name), range: port.range };
            list.add(port.direction, net.name.clone(), net.range, port.signed);
            own.push(net);
        }
        let ScanPorts { enable, input, output } = ScanPorts::of(self.netlist);
        let range = Some(Range::of_width(chains.0.len().max(1) as u32));
        let scan = [(enable, None), (input, range), (output, range)]
            .map(|(name, range)| Net { name: self.fresh(&name), range });
        if !chains.0.is_empty() {
            list.heading("Scan");
            for (net, direction) in
                scan.iter().zip([Direction::Input, Direction::Input, Direction::Output])
            {
                list.add(direction, net.name.clone(), net.range, false);
            }
        }
        (list, own, scan)
    }

    /// Gives the nets that nothing reads.
    fn declare_nets(&mut self, own: &[Net], chains: &Chains) -> Vec<Expr> {
        let netlist = self.netlist;
        for (port, declared) in netlist.ports.iter().zip(own) {
            // A vector output is no wire to read, since Verilator would take it for a loop.
            let is_namesake = port.range.is_none() && netlist.nets[port.bits[0]].name == port.name;
            if port.direction == Direction::Input || is_namesake {
                for (offset, &net) in port.bits.iter().enumerate() {
                    self.nets[net] = Some(declared.bit(offset as u32));
                }
            }
        }
        let scanned = chains.0.iter().flatten().map(|&id| netlist.flip_flops[id].q);
        let readers = netlist.observed().chain(netlist.unobserved()).chain(scanned);
        let is_read = netlist.marks(readers.chain(netlist.pins.iter().copied()));
        let mut unread = Vec::new();
        for (id, net) in netlist.nets.iter_enumerated() {
            let is_needed = is_read[id] || !matches!(net.driver, Driver::Constant(_));
            if self.nets[id].is_none() && is_needed {
                self.nets[id] = Some(self.wire(&net.name));
            }
            unread.extend(self.nets[id].clone().filter(|_| !is_read[id]));
        }
        unread
    }

    fn logic(&mut self) -> Section {
        let netlist = self.netlist;
        let mut section = Section::new("Logic");
        for (net, declared) in netlist.nets.iter().zip(&self.nets) {
            if let (Driver::Constant(level), Some(declared)) = (&net.driver, declared) {
                section.assign(declared.clone(), &Expr::constant(*level));
            }
        }
        for (net, gate) in netlist.gates.iter().filter_map(|&net| Some((net, netlist.gate(net)?))) {
            let inputs = netlist.inputs_of(net).iter().map(|&input| self.net(input));
            let pin = |pin: usize| self.net(netlist.inputs_of(net)[pin]);
            let value = match gate {
                Gate::Buffer => pin(0),
                Gate::Not => !pin(0),
                Gate::And => Expr::every(inputs),
                Gate::Nand => !Expr::every(inputs),
                Gate::Or => Expr::any(inputs),
                Gate::Nor => !Expr::any(inputs),
                Gate::Xor => Expr::xor(inputs),
                Gate::Xnor => !Expr::xor(inputs),
                Gate::AndNot => pin(0).and(!pin(1)),
                Gate::OrNot => Expr::any([pin(0), !pin(1)]),
                Gate::Mux => Expr::select([(pin(2), pin(1))], pin(0)),
                Gate::ClockMux => {
                    let ports = ["clk0", "clk1", "select", "clk_out"];
                    let connections =
                        ports.into_iter().zip(inputs.chain([self.net(net)])).collect();
                    self.place(&mut section, Cell::ClockMux, &netlist.nets[net].name, connections);
                    continue;
                }
            };
            section.assign(self.net(net), &value);
        }
        section
    }

    fn outputs(&self, own: &[Net]) -> Section {
        let mut section = Section::new("Outputs");
        for (port, declared) in self.netlist.ports.iter().zip(own) {
            if port.direction == Direction::Output && self.bits(port) != declared.all() {
                section.assign(declared.all(), &self.bits(port));
            }
        }
        section
    }

    fn sink(&mut self, unread: Vec<Expr>) -> Section {
        let mut section = Section::new("Nothing needs these.");
        if !unread.is_empty() {
            let range = Range::of_width(unread.len() as u32);
            let sink = Net { name: self.fresh("unused"), range: Some(range) };
            self.wires.push(format!("{range} {}", sink.name));
            section.assign(sink.all(), &Expr::concat(unread.into_iter().rev()));
        }
        section
    }

    fn bits(&self, port: &Port) -> Expr {
        Expr::concat(port.bits.iter().map(|&net| self.net(net)))
    }

    fn net(&self, net: NetId) -> Expr {
        self.nets[net].clone().expect("every net that is read or driven was declared")
    }

    fn wire(&mut self, name: &str) -> Expr {
        let wire = Net { name: self.fresh(name), range: None };
        self.wires.push(wire.name.to_string());
        wire.all()
    }

    fn fresh(&mut self, name: &str) -> Ident {
        Ident::own(self.names.fresh(ident(name).as_str()))
    }
}

/// `name`, with `_` for what Verilog cannot carry.
fn ident(name: &str) -> Ident {
    let is_odd = |character: char| Ident::new(character.encode_utf8(&mut [0; 4])).is_none();
    let mended = || Ident::new(&name.replace(is_odd, "_"));
    Ident::new(name).or_else(mended).unwrap_or_else(|| Ident::own("_"))
}
