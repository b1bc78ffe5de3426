//! The TAM of a chip that is tested over its bus: the test interface controller, the switch between it and
//! a master of the user's, the address decoder, and every core's port.

mod masters;

use std::collections::HashMap;

use index_vec::IndexVec;
use itertools::Itertools;

use super::port;
use super::protocol::{self, ADDRESS_BITS, Kind, OFFSET_BITS, master_pins, signals};
use crate::hw::side_band::SerialControl;
use crate::hw::structure::{Built, Instance, Structure};
use crate::hw::{Design, sequencer, tam, test_access};
use crate::soc::{BusProtocol, CellKind, InstanceId, PacketBus, TEST_BUS};
use crate::verilog::{Direction, Expr, Ident, Literal, Net};

const PAGE_BITS: u32 = ADDRESS_BITS - OFFSET_BITS;

/// The ports of the module that concern one instance.
fn instance_ports(design: &Design, id: InstanceId) -> Vec<(Direction, Net)> {
    let mut ports = test_access::wrapper_ports(design, id);
    if design.soc.has_packet_port(id) {
        ports.extend(
            sequencer::side_band(design, id).nets().map(|net| (Direction::Input, net.clone())),
        );
    } else {
        ports.truncate(tam::parallel_port(design, id).nets().len());
    }
    ports
}

/// Connects what the instance of a packet TAM has beyond the pins of any other.
pub(in crate::hw) fn connect(design: &Design, bus: &PacketBus, tam: Instance) -> Instance {
    let of_instances = design.soc.instances.indices().flat_map(|id| instance_ports(design, id));
    let tam = tam.inputs([&SerialControl::new().wrstn, &Net::scalar("seq_hold")]);
    (master_pins(bus).into_iter().chain(of_instances))
        .fold(tam, |tam, (direction, net)| tam.connect(direction, net.name.clone(), &net))
}

struct Builder<'a> {
    design: &'a Design<'a>,
    module: Structure<'a>,
    bus: PacketBus,
    serial: SerialControl,
    hold: Net,
    clock: Net,
    resetn: Net,
    /// The bus itself, by the names of its signals.
    nets: HashMap<&'static str, Net>,
    /// For each signal from the slaves, what each drives.
    responses: HashMap<&'static str, Vec<Expr>>,
}

pub(in crate::hw) fn build(design: &Design, bus: PacketBus) -> Built {
    let soc = design.soc;
    let mut module = Structure::new(soc, tam::NAME);
    module.describe(format!(
        "Test access over an {} bus of {} bits. While the schedule runs, its master is the test interface \
         controller; otherwise it is whatever drives the {TEST_BUS} ports.",
        bus.protocol.name(),
        bus.width
    ));
    let serial = SerialControl::new();
    module.inputs(serial.clock_and_reset());
    let hold = module.input(Net::scalar("seq_hold"));
    let pins = tam::declare_pins(&mut module, design);
    module.port_heading("From and to a master of your own.");
    module.ports(master_pins(&bus));
    for (id, instance) in soc.instances.iter_enumerated() {
        module.port_heading(format!("To and from {}.", instance.name));
        for (direction, net) in instance_ports(design, id) {
            module.port(direction, net.clone(), false);
            if direction == Direction::Input {
                module.optional(&net);
            }
        }
    }
    let ends = tam::Ends::behind(&mut module, design, pins);

    module.section("The bus. While the schedule runs, it is out of reset and on the test clock.");
    let outside = |name: &str| Net::scalar(&format!("{TEST_BUS}{name}"));
    let resetn = module.named("bus_resetn", Expr::any([hold.all(), outside("resetn").all()]));
    let mut clock = serial.wrck.clone();
    if bus.is_asynchronous {
        clock = module.wire("bus_clock");
        let nets = [&outside("clock"), &serial.wrck, &hold, &clock];
        module.cell(CellKind::ClockMux, "u_bus_clock_mux", nets.map(Net::all));
    }
    let nets = signals(&bus)
        .into_iter()
        .map(|it| (it.name, module.wire_like(it.name, &it.net(""))))
        .collect();
    let mut builder = Builder {
        design,
        module,
        bus,
        serial,
        hold,
        clock,
        resetn,
        nets,
        responses: HashMap::new(),
    };

    builder.masters(&ends);
    let mut mapped = Vec::new();
    let pages: IndexVec<InstanceId, _> = pages(design);
    for id in soc.instances.indices() {
        let name = &soc.instances[id].name;
        match pages[id] {
            Some(page) => {
                builder
                    .module
                    .section(format!("The port of {name}, at {:#010x}.", page << OFFSET_BITS));
                mapped.push(builder.port(id, page));
            }
            None => {
                builder.module.section(format!("{name} has no test over the bus."));
                let wpi = tam::parallel_port(design, id).wpi;
                builder.module.assign(&wpi, Expr::zeros(wpi.width()));
            }
        }
    }
    builder.default_slave(&mapped);

    let Builder { mut module, nets, mut responses, .. } = builder;
    module.section("What the slaves answer.");
    for signal in signals(&bus).into_iter().filter(|signal| !signal.is_from_master()) {
        let terms = responses.remove(signal.name).unwrap_or_default();
        let merged = if signal.kind == Kind::Ready { Expr::every(terms) } else { Expr::any(terms) };
        module.assign(&nets[signal.name], merged);
    }
    ends.close(&mut module, design);
    module.finish()
}

/// The address of each port, without its offset.
fn pages(design: &Design) -> IndexVec<InstanceId, Option<u32>> {
    let mut pages: IndexVec<InstanceId, _> = design.soc.instances.iter().map(|_| None).collect();
    design.soc.address_map().for_each(|(id, address)| pages[id] = Some(address >> OFFSET_BITS));
    pages
}

fn page_literal(page: u32) -> Expr {
    Literal::word(PAGE_BITS, page.into()).into()
}

impl Builder<'_> {
    /// Gives, for each address of the bus, whether it is this port's.
    fn port(&mut self, id: InstanceId, page: u32) -> Vec<Net> {
        let (design, name) = (self.design, &self.design.soc.instances[id].name);
        let addresses =
            signals(&self.bus).into_iter().filter(|signal| signal.kind == Kind::Address);
        let matches = addresses.map(|address| {
            let upper = self.nets[address.name].part(OFFSET_BITS, PAGE_BITS);
            self.module
                .named(&format!("{name}_has_{}", address.name), upper.equals(page_literal(page)))
        });
        let matches = matches.collect_vec();
        let mut port =
            (self.module.adopt(port::build(design, self.bus, id), &format!("u_{name}_port")))
                .inputs(self.serial.clock_and_reset().into_iter().chain([&self.resetn]))
                .inputs(self.bus.is_asynchronous.then_some(&self.clock));
        port = self.attach(port, name, matches.iter().map(Net::all).collect());
        let parallel = tam::parallel_port(design, id);
        port = port.output("wpi", &parallel.wpi).input("wpo", &parallel.wpo);

        // The sequencer still runs the tests that need no data, and stops the core between tests.
        let (own, scheduled) = (port::side_band(design, id), sequencer::side_band(design, id));
        let outputs =
            test_access::wrapper_ports(design, id).into_iter().skip(parallel.nets().len());
        for (_, output) in outputs {
            let signal = &output.name.as_str()[name.len() + 1..];
            let mut terms = Vec::new();
            if own.iter().any(|net| net.name.as_str() == signal) {
                let net = self.module.wire_like(&format!("{}_by_packet", output.name), &output);
                port = port.output(signal, &net);
                terms.push(net);
            }
            let of_sequencer =
                scheduled.nets().find(|net| net.name.as_str().starts_with(output.name.as_str()));
            terms.extend((signal == "seq_hold").then_some(&self.hold).or(of_sequencer).cloned());
            let bit = |bit: u32| {
                let is_on_bus =
                    signal == "seq_select" && design.stream(id, (bit as usize).into()).is_some();
                Expr::any(terms.iter().take(if is_on_bus { 1 } else { 2 }).map(|net| net.bit(bit)))
            };
            self.module.assign(&output, Expr::concat((0..output.width()).map(bit)));
        }
        self.module.add(port);
        matches
    }

    fn default_slave(&mut self, mapped: &[Vec<Net>]) {
        self.module.section("Any other address gets an error.");
        let addresses =
            signals(&self.bus).into_iter().filter(|signal| signal.kind == Kind::Address);
        let addresses = addresses.inspect(|address| self.module.optional(&self.nets[address.name]));
        let unmapped = addresses
            .enumerate()
            .map(|(index, _)| !Expr::any(mapped.iter().map(|it| it[index].all())));
        let unmapped = unmapped.collect();
        let slave = protocol::slave(&mut self.module, &self.bus, "u_default_slave")
            .literal("MAPPED", Literal::bit(false))
            .input("clk", &self.clock)
            .input("resetn", &self.resetn);
        let mut slave =
            self.attach(slave, "default", unmapped).input("read_data", Expr::zeros(self.bus.width));
        for (name, width) in [("write", 1), ("write_data", self.bus.width), ("read", 1)] {
            slave = slave.output(name, &self.module.bus(&format!("unused_{name}"), width));
        }
        let idle = ["can_write", "can_read", "busy", "refused"];
        self.module
            .add(idle.iter().fold(slave, |slave, name| slave.input(name, Expr::constant(false))));
    }

    /// Connects a slave to the bus. `matches` says for each address whether it is the slave's.
    fn attach(&mut self, mut slave: Instance, name: &str, matches: Vec<Expr>) -> Instance {
        let net = |name: &str| self.nets[name].all();
        let gated = match self.bus.protocol {
            BusProtocol::AhbLite => {
                slave = slave.input("hsel", matches[0].clone()).input("hready", net("hready"));
                Vec::new()
            }
            // A transfer waits for the response to the one before, so that responses keep their order.
            BusProtocol::Axi4Lite => {
                let write = [
                    net("awvalid"),
                    matches[0].clone(),
                    Expr::any([!net("bvalid"), net("bready")]),
                ];
                vec![
                    ("awvalid", Expr::every(write.clone())),
                    ("wvalid", Expr::every(write.into_iter().chain([net("wvalid")]))),
                    ("arvalid", Expr::every([net("arvalid"), matches[1].clone(), net("arready")])),
                ]
            }
        };
        for signal in signals(&self.bus) {
            let (direction, port) = signal.at_slave();
            let value = if signal.is_from_master() {
                let own = gated.iter().find(|(gated, _)| *gated == signal.name);
                own.map_or_else(
                    || self.nets[signal.name].part(0, port.width()),
                    |(_, value)| value.clone(),
                )
            } else {
                let own = self.module.wire_like(&format!("{name}_{}", port.name), &port).all();
                self.responses.entry(signal.name).or_default().push(own.clone());
                own
            };
            slave = slave.connect(direction, Ident::own(port.name.as_str()), value);
        }
        slave
    }
}
