//! The chip's top: the wrapped cores, their functional wiring, the serial port and the test access.

use std::collections::HashMap;

use index_vec::IndexVec;
use itertools::Itertools;

use super::design::Design;
use super::side_band::SerialControl;
use super::structure::{Built, Structure};
use super::tam::transit::{self, Reused};
use super::{tap, test_access};
use crate::soc::{BusId, Driver, InstanceId, Link, PinId, PortId, Soc, Terminal};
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

    let mut wiring = Wiring::declare(&mut module, soc, pins);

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
    for reused in transit::reused(design) {
        let [core, sent, received] = wiring.intercept(&mut module, soc, &reused);
        access = (access.input(reused.core.name.as_str(), core))
            .output(reused.sent.name.as_str(), sent)
            .input(reused.received.name.as_str(), received);
    }
    module.add(access);
    for bus in soc.wiring.buses.indices() {
        let grants = |driver| {
            let borrowers = soc
                .instances
                .iter_enumerated()
                .filter(|(_, it)| it.neighbours.grants.contains(&(bus, driver)));
            let tests = borrowers.flat_map(|(id, _)| design.lending.splices_of(soc, id));
            let selects = tests.filter_map(|((id, test), _)| {
                let select = test_nets[id].iter().find(|it| it.1.as_str() == "seq_select")?;
                Some(select.2.bit(test.raw()))
            });
            selects.collect_vec()
        };
        wiring.drive_bus(
            &mut module,
            soc,
            bus,
            &hold,
            (0..soc.wiring.buses[bus].drivers).map(grants).collect(),
        );
    }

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
    /// What the readers of an output port see in its place, where test data takes its wires.
    intercepted: HashMap<Terminal, Net>,
    /// The links into each input port and output pin, from the right.
    links: HashMap<Terminal, Vec<&'a Link>>,
}

impl<'a> Wiring<'a> {
    fn declare(module: &mut Structure, soc: &'a Soc, pins: IndexVec<PinId, Net>) -> Self {
        module.section("Functional wiring.");
        let nets =
            pins.iter_enumerated().map(|(id, net)| (Terminal::Pin(id), net.clone())).collect();
        let mut wiring =
            Self { nets, intercepted: HashMap::new(), links: soc.wiring.links_by_sink() };

        // An output port that makes up a whole pin drives that pin itself, with no wire between.
        let mut assigned = Vec::new();
        for (id, pin) in pins.iter_enumerated() {
            let Some(links) = wiring.links.get(&Terminal::Pin(id)) else { continue };
            match links[..] {
                [Link { from: Driver::Tap(from), width, .. }]
                    if soc.width_of(from.terminal) == *width
                        && matches!(from.terminal, Terminal::Port(..))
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
        for (id, bus) in soc.wiring.buses.iter_enumerated() {
            wiring.nets.insert(Terminal::Bus(id), module.bus(&bus.name, bus.width));
        }
        for id in assigned {
            module.assign(&pins[id], wiring.value_of(Terminal::Pin(id)));
        }
        wiring
    }

    /// Gives the port's readers wires of their own. Returns the reused bits before the TAM, as it drives
    /// them, and as it reads them.
    fn intercept(&mut self, module: &mut Structure, soc: &Soc, reused: &Reused) -> [Expr; 3] {
        let terminal = Terminal::Port(reused.instance, reused.port);
        let (own, port) = (&self.nets[&terminal], &soc.core_of(reused.instance).ports[reused.port]);
        let name = format!("{}_{}", soc.instances[reused.instance].name, port.name.hint());
        let wires = module.wire_like(&format!("{name}_wires"), own);
        let sent = module.bus(&format!("{name}_sent"), reused.offsets.len() as u32);
        // An output pin reads the port itself.
        module.optional(&wires);
        let runs = (0..own.width()).chunk_by(|offset| reused.offsets.binary_search(offset).is_ok());
        let parts = runs.into_iter().map(|(_, mut run)| {
            let first = run.next().expect("a run has a bit");
            match (reused.offsets.binary_search(&first), 1 + run.count() as u32) {
                (Ok(bit), width) => sent.part(bit as u32, width),
                (Err(_), width) => own.part(first, width),
            }
        });
        module.assign(&wires, Expr::concat(parts));
        let ends = [own.gather(&reused.offsets), sent.all(), wires.gather(&reused.offsets)];
        self.intercepted.insert(terminal, wires);
        ends
    }

    /// `grants` has the selects of the tests that need each driver.
    fn drive_bus(
        &self,
        module: &mut Structure,
        soc: &Soc,
        id: BusId,
        hold: &Net,
        grants: Vec<Vec<Expr>>,
    ) {
        let (bus, is_borrowed) = (&soc.wiring.buses[id], grants.iter().any(|it| !it.is_empty()));
        let in_test =
            if is_borrowed { " During the schedule, the tests choose the driver." } else { "" };
        module.section(format!("Functional bus {}.{in_test}", bus.name));
        let terms = (0..).zip(grants).map(|(driver, grants)| {
            let [data, enable] =
                [0, 1].map(|part| self.carried(self.links[&Terminal::BusDriver(id, driver)][part]));
            let granted = is_borrowed.then(|| (hold.all(), Expr::any(grants)));
            let enable = module
                .named(&format!("{}_enable_{driver}", bus.name), Expr::select(granted, enable));
            enable.all().repeat(bus.width).and(data)
        });
        let value = Expr::any(terms.collect_vec());
        module.assign(&self.nets[&Terminal::Bus(id)], value);
    }

    fn at_port(&self, instance: InstanceId, port: PortId) -> Expr {
        let terminal = Terminal::Port(instance, port);
        self.nets.get(&terminal).map_or_else(|| self.value_of(terminal), Net::all)
    }

    fn value_of(&self, sink: Terminal) -> Expr {
        Expr::concat(self.links[&sink].iter().map(|link| self.carried(link)))
    }

    fn carried(&self, link: &Link) -> Expr {
        match &link.from {
            Driver::Tap(tap) => {
                let net = self.intercepted.get(&tap.terminal).unwrap_or(&self.nets[&tap.terminal]);
                net.part(tap.offset, link.width)
            }
            Driver::Constant(bits) => Literal::bits(bits).into(),
        }
    }
}
