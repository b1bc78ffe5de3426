//! The instances of a scanned core: its chains, latches and black boxes.

use itertools::Itertools;

use super::cells::{Cell, Shape};
use super::text::Section;
use super::{Writer, ident};
use crate::netlist::{Control, FlipFlopId, NetId, Register};
use crate::verilog::{Expr, Ident, Net, ParameterValue};

impl Writer<'_> {
    pub(super) fn others(&mut self) -> Section {
        let mut section = Section::new("What is not scanned");
        for latch in &self.netlist.latches {
            let clock = self.net(latch.clock.net);
            self.register(&mut section, Cell::Latch(Shape::of(latch)), latch, clock, Vec::new());
        }
        for black_box in &self.netlist.black_boxes {
            let parameters = black_box.parameters.iter().map(|(name, value)| (ident(name), value));
            let connections =
                black_box.ports.iter().map(|port| (ident(&port.name), self.bits(port)));
            let (parameters, connections) = (parameters.collect_vec(), connections.collect_vec());
            let name = self.fresh(&black_box.name);
            section.place(ident(&black_box.module), name, &parameters, &connections);
        }
        section
    }

    pub(super) fn chain(
        &mut self,
        index: u32,
        chain: &[FlipFlopId],
        scan: &[Net; 3],
        gate: Option<(&Net, u32)>,
    ) -> Section {
        let netlist = self.netlist;
        let mut section = Section::new(&format!("Chain {index}, of length {}", chain.len()));
        let mut data = scan[1].bit(index);
        for (place, &id) in chain.iter().enumerate() {
            let register = &netlist.flip_flops[id];
            let shifting = vec![("scan_enable", scan[0].all()), ("scan_in", data)];
            let clock = self.clock(&mut section, register.clock.net, gate);
            self.register(
                &mut section,
                Cell::ScanFlipFlop(Shape::of(register)),
                register,
                clock,
                shifting,
            );
            data = self.net(register.q);
            if chain.get(place + 1).is_some_and(|&next| netlist.needs_lockup(id, next)) {
                let name = format!("{}_lockup", netlist.nets[register.q].name);
                let (Control { net, active }, held) = (register.clock, self.wire(&name));
                let connections = vec![("clk", self.net(net)), ("d", data), ("q", held.clone())];
                self.place(&mut section, Cell::LockupLatch(active), &name, connections);
                data = held;
            }
        }
        section.assign(scan[2].bit(index), &data);
        section
    }

    /// `clock`, behind the gate of one bit of an enable if there is one.
    fn clock(&mut self, section: &mut Section, clock: NetId, gate: Option<(&Net, u32)>) -> Expr {
        let Some((enable, bit)) = gate else { return self.net(clock) };
        if !self.gated.contains_key(&(bit, clock)) {
            let name = format!("{}_gated_{bit}", self.netlist.nets[clock].name);
            let gated = self.wire(&name);
            let connections = vec![
                ("clk", self.net(clock)),
                ("enable", enable.bit(bit)),
                ("clk_out", gated.clone()),
            ];
            self.place(section, Cell::ClockGate, &name, connections);
            self.gated.insert((bit, clock), gated);
        }
        self.gated[&(bit, clock)].clone()
    }

    fn register(
        &mut self,
        section: &mut Section,
        cell: Cell,
        register: &Register,
        clock: Expr,
        more: Vec<(&str, Expr)>,
    ) {
        let low = |Control { net, active }| if active { !self.net(net) } else { self.net(net) };
        let mut connections = vec![("clk", clock)];
        connections.extend(register.reset.map(|reset| ("rst_n", low(reset))));
        connections.extend(register.set.map(|set| ("set_n", low(set))));
        connections.extend(more);
        connections.extend([("d", self.net(register.d)), ("q", self.net(register.q))]);
        self.place(section, cell, &self.netlist.nets[register.q].name, connections);
    }

    pub(super) fn place(
        &mut self,
        section: &mut Section,
        cell: Cell,
        after: &str,
        connections: Vec<(&str, Expr)>,
    ) {
        let name = self.fresh(format!("u_{}", ident(after).hint()).trim_end_matches('_'));
        let parameters: [(Ident, ParameterValue); 0] = [];
        let Some(mapped) = cell.kind().and_then(|kind| self.library.get(&kind)) else {
            self.cells.insert(cell);
            let connections = connections.into_iter().map(|(port, net)| (Ident::own(port), net));
            return section.place(
                Ident::own(cell.name(self.core)),
                name,
                &parameters,
                &connections.collect_vec(),
            );
        };
        let nets = connections.into_iter().map(|(_, net)| net);
        let ties = mapped.ties.iter().map(|(port, level)| (port.clone(), Expr::constant(*level)));
        let mut connections = mapped.ports.iter().cloned().zip(nets).chain(ties).collect_vec();
        for port in &mapped.spares {
            let spare = Net {
                name: self.fresh(&format!("unused_{name}_{}", port.name.hint())),
                range: port.range,
            };
            self.wires.push(
                port.range
                    .map_or(spare.name.to_string(), |range| format!("{range} {}", spare.name)),
            );
            connections.push((port.name.clone(), spare.all()));
        }
        section.place(mapped.module.clone(), name, &parameters, &connections);
    }
}
