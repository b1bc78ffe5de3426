//! The chip's top: the wrapped cores, their functional wiring, the serial port and the test access.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::design::Design;
use super::side_band::SerialControl;
use super::structure::{Built, Structure};
use super::{tap, test_access};
use crate::soc::{Driver, InstanceId, Link, PinId, PortId, Soc, Terminal};
use crate::verilog::{Direction, Expr, Ident, Literal, Net};

pub(super) const NAME: &str = "top";

/// The module, and the name of each wrapper's instance in it.
pub(super) fn build(design: &Design) -> (Built, IndexVec<InstanceId, Ident>) {
    let soc = design.soc;
    let mut module = Structure::new(soc, NAME);
    module.describe(format!(
        "The chip {}: its cores in their wrappers, and the hardware that tests them.",
        soc.name
    ));
    module.port_heading("Functional pins.");
    let mut pins = (soc.wiring.pins.iter())
        .map(|pin| module.port(pin.direction, pin.net(), pin.signed))
        .collect();
    let (serial, test_pins) = (SerialControl::new(), test_access::pins(design));
    let [mut scan_in, wso] = ["wsi", "wso"].map(Net::scalar);
    let tap = soc.jtag.map(|jtag| tap::InTop::new(&mut module, design, jtag, &mut pins));
    if tap.is_none() {
        module.port_heading("Test pins. Hold wrstn low in functional mode.");
        module.inputs(serial.nets().chain([&scan_in]));
        module.output(wso.clone());
        for (direction, net) in &test_pins {
            module.port(*direction, net.clone(), false);
        }
    }

    let wiring = Wiring::declare(&mut module, soc, pins);

    module.section("Test access.");
    let hold = module.wire("seq_hold");
    module.optional(&hold);
    let mut access =
        module.generated(test_access::NAME, "u_test_access").inputs(serial.clock_and_reset());
    for (direction, net) in &test_pins {
        let inside = tap.as_ref().map_or(net, |tap| tap.in_place_of(net));
        access = access.connect(*direction, net.name.clone(), inside);
    }
    access = access.output("seq_hold", &hold);
    let mut clock = serial.wrck.clone();
    if design.rates.is_fast() {
        clock = module.wire("test_clock");
        access = access.output("test_clock", &clock);
    }
    let mut test_nets: IndexVec<InstanceId, Vec<(Direction, Ident, Net)>> = IndexVec::new();
    for (id, instance) in soc.instances.iter_enumerated() {
        let mut nets = Vec::new();
        for (direction, port) in test_access::wrapper_ports(design, id) {
            let net = module.wire_like(port.name.as_str(), &port);
            access = access.connect(direction, port.name.clone(), &net);
            nets.push((
                direction.opposite(),
                Ident::own(&port.name.as_str()[instance.name.len() + 1..]),
                net,
            ));
        }
        test_nets.push(nets);
    }
    module.add(access);

    let mut names = IndexVec::new();
    for (id, instance) in soc.instances.iter_enumerated() {
        module.section(format!("Core {}.", instance.name));
        let is_last = id == soc.instances.last_idx() || tap.is_some();
        let scan_out =
            if is_last { wso.clone() } else { module.wire(&format!("{}_wso", instance.name)) };
        let mut wrapper =
            module.generated(&design.wrapper(id).suffix, &format!("u_{}", instance.name));
        for (port_id, port) in
            soc.core_of(id).ports.iter_enumerated().filter(|(_, port)| port.is_outer())
        {
            wrapper = wrapper.connect(
                port.direction,
                port.outer_name.clone(),
                wiring.at_port(id, port_id),
            );
        }
        wrapper = wrapper.input("wrck", &clock);
        wrapper = match &tap {
            Some(tap) => tap.connect(id, wrapper),
            None => wrapper
                .inputs(serial.nets().skip(1))
                .input("wsi", &scan_in)
                .output("wso", &scan_out),
        };
        if !soc.has_packet_port(id) {
            wrapper = wrapper.input("seq_hold", &hold);
        }
        for (direction, port, net) in &test_nets[id] {
            wrapper = wrapper.connect(*direction, port.clone(), net);
        }
        names.push(module.add(wrapper));
        scan_in = scan_out;
    }
    (module.finish(), names)
}

/// The functional nets of the top.
struct Wiring<'a> {
    /// The net of every pin and of every output port.
    nets: HashMap<Terminal, Net>,
    /// The links into each input port and output pin, from the right.
    links: HashMap<Terminal, Vec<&'a Link>>,
}

impl<'a> Wiring<'a> {
    fn declare(module: &mut Structure, soc: &'a Soc, pins: IndexVec<PinId, Net>) -> Self {
        module.section("Functional wiring.");
        let nets =
            pins.iter_enumerated().map(|(id, net)| (Terminal::Pin(id), net.clone())).collect();
        let mut wiring = Self { nets, links: soc.wiring.links_by_sink() };

        // An output port that makes up a whole pin drives that pin itself, with no wire between.
        let mut assigned = Vec::new();
        for (id, pin) in pins.iter_enumerated() {
            let Some(links) = wiring.links.get(&Terminal::Pin(id)) else { continue };
            match links[..] {
                [Link { from: Driver::Tap(from), width, .. }]
                    if soc.width_of(from.terminal) == *width
                        && !wiring.nets.contains_key(&from.terminal) =>
                {
                    wiring.nets.insert(from.terminal, pin.clone());
                }
                _ => assigned.push(id),
            }
        }
        for (id, instance) in soc.instances.iter_enumerated() {
            let ports = soc.core_of(id).ports.iter_enumerated();
            for (port_id, port) in
                ports.filter(|(_, port)| port.is_outer() && port.direction == Direction::Output)
            {
                wiring.nets.entry(Terminal::Port(id, port_id)).or_insert_with(|| {
                    module
                        .wire_like(&format!("{}_{}", instance.name, port.name.hint()), &port.net())
                });
            }
        }
        for id in assigned {
            module.assign(&pins[id], wiring.value_of(Terminal::Pin(id)));
        }
        wiring
    }

    fn at_port(&self, instance: InstanceId, port: PortId) -> Expr {
        let terminal = Terminal::Port(instance, port);
        self.nets.get(&terminal).map_or_else(|| self.value_of(terminal), Net::all)
    }

    fn value_of(&self, sink: Terminal) -> Expr {
        Expr::concat(self.links[&sink].iter().map(|link| match &link.from {
            Driver::Tap(tap) => self.nets[&tap.terminal].part(tap.offset, link.width),
            Driver::Constant(bits) => Literal::bits(bits).into(),
        }))
    }
}
