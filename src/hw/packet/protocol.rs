//! The signals of each bus protocol, and the blocks that speak it.

use crate::hw::library::Block;
use crate::hw::structure::{Instance, Structure};
use crate::soc::{BusProtocol, PacketBus, TEST_BUS};
use crate::verilog::{Direction, Literal, Net};

pub(super) const ADDRESS_BITS: u32 = 32;
/// Those of an address that a port sees.
pub(super) const OFFSET_BITS: u32 = PacketBus::PORT_BYTES.ilog2();

/// A signal of the bus, as its master has it.
#[derive(Clone, Copy)]
pub(super) struct Signal {
    pub name: &'static str,
    pub kind: Kind,
    /// `None` for a scalar.
    width: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Address,
    /// Anything else from the master.
    Request,
    /// From the slaves, of which all but one at most hold it low.
    Response,
    /// From the slaves, of which all but one at most hold it high.
    Ready,
}

impl Signal {
    pub fn is_from_master(self) -> bool {
        matches!(self.kind, Kind::Address | Kind::Request)
    }

    pub fn net(self, prefix: &str) -> Net {
        let name = format!("{prefix}{}", self.name);
        self.width.map_or_else(|| Net::scalar(&name), |width| Net::vector(&name, width))
    }

    /// The port of a slave that takes or drives it.
    pub fn at_slave(self) -> (Direction, Net) {
        match self.kind {
            Kind::Address => (Direction::Input, Net::vector(self.name, OFFSET_BITS)),
            Kind::Request => (Direction::Input, self.net("")),
            Kind::Ready if self.name == "hready" => (Direction::Output, Net::scalar("hreadyout")),
            Kind::Response | Kind::Ready => (Direction::Output, self.net("")),
        }
    }
}

pub(super) fn signals(bus: &PacketBus) -> Vec<Signal> {
    use Kind::{Address, Ready, Request, Response};
    let (address, word) = (Some(ADDRESS_BITS), Some(bus.width));
    let table: &[_] = match bus.protocol {
        BusProtocol::AhbLite => &[
            ("haddr", Address, address),
            ("htrans", Request, Some(2)),
            ("hwrite", Request, None),
            ("hsize", Request, Some(3)),
            ("hwdata", Request, word),
            ("hready", Ready, None),
            ("hresp", Response, None),
            ("hrdata", Response, word),
        ],
        BusProtocol::Axi4Lite => &[
            ("awaddr", Address, address),
            ("awvalid", Request, None),
            ("awready", Response, None),
            ("wdata", Request, word),
            ("wstrb", Request, Some(bytes(bus))),
            ("wvalid", Request, None),
            ("wready", Response, None),
            ("bresp", Response, Some(2)),
            ("bvalid", Response, None),
            ("bready", Request, None),
            ("araddr", Address, address),
            ("arvalid", Request, None),
            ("arready", Ready, None),
            ("rdata", Response, word),
            ("rresp", Response, Some(2)),
            ("rvalid", Response, None),
            ("rready", Request, None),
        ],
    };
    table.iter().map(|&(name, kind, width)| Signal { name, kind, width }).collect()
}

/// All the bus ports of a slave.
pub(super) fn slave_ports(bus: &PacketBus) -> Vec<(Direction, Net)> {
    let further: &[_] =
        if bus.protocol == BusProtocol::AhbLite { &["hsel", "hready"] } else { &[] };
    let further = further.iter().map(|name| (Direction::Input, Net::scalar(name)));
    further.chain(signals(bus).into_iter().map(Signal::at_slave)).collect()
}

/// The chip's pins for a master of the user's, with their directions at the chip.
pub(crate) fn master_pins(bus: &PacketBus) -> Vec<(Direction, Net)> {
    let controls = bus.is_asynchronous.then_some("clock").into_iter().chain(["resetn"]);
    let controls =
        controls.map(|name| (Direction::Input, Net::scalar(&format!("{TEST_BUS}{name}"))));
    let direction =
        |it: Signal| if it.is_from_master() { Direction::Input } else { Direction::Output };
    controls.chain(signals(bus).into_iter().map(|it| (direction(it), it.net(TEST_BUS)))).collect()
}

pub(super) fn slave(module: &mut Structure, bus: &PacketBus, hint: &str) -> Instance {
    sized(module, bus, [Block::AhbPort, Block::AxiPort], hint)
}

pub(super) fn test_interface(module: &mut Structure, bus: &PacketBus) -> Instance {
    sized(module, bus, [Block::AhbTestInterface, Block::AxiTestInterface], "u_test_interface")
}

fn sized(module: &mut Structure, bus: &PacketBus, [ahb, axi]: [Block; 2], hint: &str) -> Instance {
    match bus.protocol {
        BusProtocol::AhbLite => {
            let size = Literal::decimal(3, bytes(bus).next_power_of_two().ilog2().into());
            module.block(ahb, hint).number("WIDTH", bus.width).literal("SIZE", size)
        }
        BusProtocol::Axi4Lite => {
            module.block(axi, hint).number("WIDTH", bus.width).number("BYTES", bytes(bus))
        }
    }
}

fn bytes(bus: &PacketBus) -> u32 {
    bus.width.div_ceil(8)
}
