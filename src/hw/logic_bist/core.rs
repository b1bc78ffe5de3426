//! The module that stands for a core with a self-test. It has the ports of the scanned core, and the [`Pins`].

use std::collections::HashMap;

use itertools::Itertools;

use super::{Bus, Naming, Pins, compactor, source};
use crate::bist::Design;
use crate::bist::hookup::{Cell, Member, flip_flops};
use crate::hw::scanned::Scanned;
use crate::hw::structure::{Built, Structure};
use crate::netlist::{Chains, Controls, FlipFlopId, Netlist, ScanPorts};
use crate::soc::{Core, LogicBist, Soc};
use crate::verilog::{Direction, Expr, Ident, Net};

pub(crate) struct Shell<'a> {
    pub naming: Naming<'a>,
    pub netlist: &'a Netlist,
    pub design: &'a Design,
    pub member: usize,
    /// The lengths of the chains of a scan test, which take the member's flip-flops in their order.
    pub chains: Vec<usize>,
}

/// A core's module, and what a bench needs to know of it.
pub(crate) struct BuiltCore {
    pub built: Built,
    /// One for each port of the netlist, and then the scan ports.
    pub ports: Vec<(Direction, Net)>,
    pub compactor: Ident,
}

/// The nets inside the module.
pub(super) struct Inside {
    pub pins: Pins,
    pub bus: Bus,
    pub testing: Net,
    /// What drives each input or bypassed flip-flop in the self-test, and what each one that is seen gives.
    pub stimuli: HashMap<Cell, (Net, u32)>,
    pub responses: HashMap<Cell, (Net, u32)>,
}

impl Inside {
    /// `test` during the self-test.
    pub fn either(&self, test: Expr, other: Expr) -> Expr {
        if test == other { test } else { Expr::select([(self.testing.all(), test)], other) }
    }
}

impl<'a> Shell<'a> {
    /// What follows the module's name in that of its scanned logic.
    pub const LOGIC: &'static str = "logic";
    pub const LOGIC_INSTANCE: &'static str = "u_logic";

    /// Of a core that has a self-test, and is no longer soft.
    pub fn in_chip(soc: &'a Soc, core: &'a Core) -> Option<Self> {
        let (gates, top) = (core.gates.as_ref()?, core.rtl.as_ref()?.top.as_str());
        let LogicBist { design, member, .. } = gates.self_test.as_ref()?;
        let naming =
            Naming { prefix: &soc.name, stem: &top[soc.name.len() + 1..], cells: &soc.cells };
        let chains = core.chains.iter().map(|chain| chain.length as usize).collect();
        Some(Self { naming, netlist: &gates.netlist, design, member: *member, chains })
    }

    pub(super) fn member(&self) -> &Member {
        &self.design.hookup.members[self.member]
    }

    /// The logic alone, and where each of its pieces ends.
    pub fn logic(&self) -> (Scanned, Vec<usize>) {
        let (member, tested) = (
            self.member(),
            self.tested_ends().into_iter().dedup().filter(|&it| it > 0).collect_vec(),
        );
        let ends = ends_of(self.chains.iter().copied())
            .into_iter()
            .merge(tested.clone())
            .dedup()
            .collect_vec();
        let piece = |(&start, &end)| {
            member.order[start..end].iter().map(|&id| FlipFlopId::new(id)).collect()
        };
        let pieces = Chains([&0].into_iter().chain(&ends).tuple_windows().map(piece).collect());
        let gates = ends.iter().map(|&end| tested.partition_point(|&it| it < end) as u32);
        let gates = gates.filter(|_| self.design.gates_clocks()).collect_vec();
        let is_bypassed = self.design.hookup.is_per_clock && !member.order.is_empty();
        let bypassed = is_bypassed.then(|| self.netlist.clone().bypassed());
        let (netlist, name) =
            (bypassed.as_ref().unwrap_or(self.netlist), self.naming.part(Self::LOGIC));
        (Scanned::new(netlist, &name, &pieces, &gates, self.naming.cells), ends)
    }

    /// The flip-flops up to the end of each chain of the self-test.
    pub(super) fn tested_ends(&self) -> Vec<usize> {
        ends_of(self.member().chains.iter().map(|chain| flip_flops(chain).count()))
    }

    pub fn build(&self) -> BuiltCore {
        let (Self { naming, netlist, design, .. }, member) = (self, self.member());
        let (logic, ends) = self.logic();
        let mut module = Structure::within(naming.prefix, naming.cells, naming.stem);
        let pins = Pins::new(netlist, design, self.member);
        module.describe(format!("The core {}, with scan chains and a self-test.", netlist.name));
        module.describe(format!(
            "With {} high, pulse {} and all clocks together {} times: {} is high at the last rising edge if the \
             core is good. Hold the resets inactive, and any test mode high.",
            pins.start.name, pins.clock.name, design.cycles, pins.pass.name
        ));
        let mut ports = Vec::new();
        for (port, net) in netlist.ports.iter().zip(&logic.ports) {
            ports.push((port.direction, module.port(port.direction, net.clone(), port.signed)));
        }
        let scan = logic.scan.as_ref().map(|_| {
            let (ScanPorts { enable, input, output }, count) =
                (ScanPorts::of(netlist), self.chains.len() as u32);
            module.port_heading("Scan");
            let nets =
                [Net::scalar(&enable), Net::vector(&input, count), Net::vector(&output, count)];
            ports.extend(
                [Direction::Input, Direction::Input, Direction::Output]
                    .into_iter()
                    .zip(nets.clone()),
            );
            [
                module.input(nets[0].clone()),
                module.input(nets[1].clone()),
                module.output(nets[2].clone()),
            ]
        });
        module.port_heading("Self-test");
        module.ports(pins.all().map(|(direction, net)| (direction, net.clone())));

        let mut inside = self.connect_source(&mut module, pins);
        let outputs =
            netlist.ports.iter().zip(&logic.ports).filter(|it| it.0.direction == Direction::Output);
        let bits =
            outputs.flat_map(|(_, net)| (0..net.width()).map(|offset| (net.clone(), offset)));
        inside.responses.extend((0..).map(Cell::Output).zip(bits));
        let channels =
            (design.hookup.chains as u32..).map(|channel| (inside.bus.data.clone(), channel));
        inside.stimuli.extend(member.driven.iter().copied().zip(channels));

        let (mut connections, mut tails) =
            self.join_chains(&mut module, &mut inside, (&logic, &ends), scan);

        module.section("The logic.");
        if let [select, state, next] = &logic.ports[netlist.ports.len()..] {
            let (captured, count) = (module.wire_like("next_state", next), member.order.len());
            inside
                .responses
                .extend((0..count).map(|id| (Cell::FlipFlop(id), (captured.clone(), id as u32))));
            connections.extend([
                (Direction::Input, select, inside.testing.all()),
                (Direction::Input, state, gather(&inside.stimuli, (0..count).map(Cell::FlipFlop))),
                (Direction::Output, next, captured.all()),
            ]);
        }
        let inputs: HashMap<_, _> =
            Controls::of(netlist).data.into_iter().zip((0..).map(Cell::Input)).collect();
        let mut instance =
            module.instance(Ident::own(naming.part(Self::LOGIC)), Self::LOGIC_INSTANCE);
        for (port, net) in netlist.ports.iter().zip(&logic.ports) {
            let cell = |offset: u32| {
                inputs
                    .get(&port.bits[offset as usize])
                    .copied()
                    .filter(|_| port.direction == Direction::Input)
            };
            let offsets = (0..net.width()).collect_vec();
            let runs =
                offsets.chunk_by(|&a, &b| cell(a).is_some() == cell(b).is_some()).map(|run| {
                    match cell(run[0]) {
                        Some(_) => inside.either(
                            gather(&inside.stimuli, run.iter().filter_map(|&it| cell(it))),
                            net.gather(run),
                        ),
                        None => net.gather(run),
                    }
                });
            instance = instance.connect(port.direction, net.name.clone(), Expr::concat(runs));
        }
        for (direction, port, value) in connections {
            instance = instance.connect(direction, port.name.clone(), value);
        }
        module.add(instance);
        logic.modules.into_iter().for_each(|part| module.needs(part));

        tails.extend(
            (!member.seen.is_empty())
                .then(|| gather(&inside.responses, member.seen.iter().copied())),
        );
        let compactor = self.connect_compactor(&mut module, &inside, Expr::concat(tails));
        BuiltCore { built: module.finish(), ports, compactor }
    }

    fn connect_source(&self, module: &mut Structure, pins: Pins) -> Inside {
        module.section("The source.");
        let ports = Bus::of(self.design);
        let bus = ports.wires(module);
        let all = Expr::concat(bus.nets().map(Net::all));
        match &pins.broadcast {
            Some((Direction::Input, broadcast)) => module.assign(all, broadcast),
            broadcast => {
                let source = (module.adopt(source::build(self.naming, self.design), "u_source"))
                    .input("clk", &pins.clock)
                    .input("rst_n", &pins.reset)
                    .input("start", &pins.start);
                let nets = ports.nets().zip(bus.nets());
                module.add(nets.fold(source, |it, (port, net)| it.output(port.name.as_str(), net)));
                broadcast.iter().for_each(|(_, broadcast)| module.assign(broadcast, all.clone()));
            }
        }
        // The start may fall together with the last edge that a falling-edge flip-flop takes before a hold.
        let busy = self.design.hookup.has_falling_edge.then(|| bus.busy.all());
        let testing =
            module.named("testing", Expr::any([pins.start.all()].into_iter().chain(busy)));
        Inside { pins, bus, testing, stimuli: HashMap::new(), responses: HashMap::new() }
    }

    fn connect_compactor(&self, module: &mut Structure, inside: &Inside, response: Expr) -> Ident {
        module.section("The compactor.");
        let (pins, ports) = (&inside.pins, Bus::of(self.design));
        let mut instance = (module
            .adopt(compactor::build(self.naming, self.design, self.member), "u_compactor"))
        .input("clk", &pins.clock)
        .input("rst_n", &pins.reset)
        .input("shift", &pins.shift)
        .input("scan_in", &pins.scan_in);
        for (port, net) in compactor::orders(&ports).zip(compactor::orders(&inside.bus)) {
            instance = instance.input(port.name.as_str(), net);
        }
        instance = instance
            .input("response", response)
            .output("scan_out", &pins.scan_out)
            .output("pass", &pins.pass);
        module.add(pins.fail.iter().fold(instance, |instance, fail| instance.output("fail", fail)))
    }
}

pub(super) fn ends_of(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut end = 0;
    let ends = lengths.map(|length| {
        end += length;
        end
    });
    ends.collect()
}

/// The bits of `cells` side by side, the first at the right.
pub(super) fn gather(bits: &HashMap<Cell, (Net, u32)>, cells: impl Iterator<Item = Cell>) -> Expr {
    let bits = cells.map(|cell| &bits[&cell]).collect_vec();
    let runs = bits.chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1);
    Expr::concat(runs.map(|run| run[0].0.part(run[0].1, run.len() as u32)))
}
