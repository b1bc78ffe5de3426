//! The functional wiring of the chip: its pins, and what drives each bit.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::{BusId, InstanceId, PinId, PortId};
use crate::verilog::{Direction, Ident, Net, Range};

/// The test pins of the chip. No functional pin has one of these names.
pub(crate) const TEST_PINS: [&str; 14] = [
    "wrck",
    "wrstn",
    "wsi",
    "wso",
    "select_wir",
    "capture_wr",
    "shift_wr",
    "update_wr",
    "test_run",
    "test_done",
    "test_fail",
    "tam_in",
    "tam_out",
    "tam_clock",
];

/// What the pins of a packet bus start with. Nor does any functional pin.
pub(crate) const TEST_BUS: &str = "test_bus_";

pub(crate) fn is_test_pin(name: &str) -> bool {
    TEST_PINS.contains(&name) || name.starts_with(TEST_BUS)
}

/// Every bit of an input port of a wrapper, and of an output pin, is the end of exactly one link.
/// Every bit of an output port, and of an input pin, starts at least one. An `inout` port is the
/// end of one link, from the whole of an `inout` pin.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wiring {
    /// The pins that `connections` name, then `<instance>_<port>` for what they leave open.
    pub pins: IndexVec<PinId, Pin>,
    pub buses: IndexVec<BusId, FunctionalBus>,
    pub links: Vec<Link>,
}

/// Carries the OR of the data of its enabled drivers.
#[derive(Clone, Debug)]
pub(crate) struct FunctionalBus {
    pub name: String,
    pub width: u32,
    /// At least one.
    pub drivers: u32,
}

impl Wiring {
    /// The links into each input port and output pin, from its right end on.
    pub fn links_by_sink(&self) -> HashMap<Terminal, Vec<&Link>> {
        let mut by_sink: HashMap<_, Vec<_>> = HashMap::new();
        for link in &self.links {
            by_sink.entry(link.to.terminal).or_default().push(link);
        }
        by_sink.values_mut().for_each(|links| links.sort_by_key(|link| link.to.offset));
        by_sink
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub name: Ident,
    pub direction: Direction,
    pub range: Option<Range>,
    /// As its port is, if it is the whole of one that was left open.
    pub signed: bool,
}

impl Pin {
    pub fn net(&self) -> Net {
        Net { name: self.name.clone(), range: self.range }
    }

    pub fn width(&self) -> u32 {
        self.range.map_or(1, Range::width)
    }
}

/// `width` neighbouring bits, wired in order. No link runs from a pin to a pin.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub from: Driver,
    pub to: Tap,
    pub width: u32,
    /// Written in `connections`, rather than made for a port that was left open.
    pub declared: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Driver {
    Tap(Tap),
    /// The rightmost bit first.
    Constant(Vec<bool>),
}

/// Where a link meets a pin or port: at the bit that is `offset` from its right end, and leftwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tap {
    pub terminal: Terminal,
    pub offset: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Terminal {
    Pin(PinId),
    Port(InstanceId, PortId),
    /// What a functional bus carries.
    Bus(BusId),
    /// What one driver gives it: the data, and left of that the enable. Both come from cores' ports.
    BusDriver(BusId, u32),
}
