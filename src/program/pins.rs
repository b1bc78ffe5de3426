//! The chip's pins, in the order in which a vector lists their bits.

use std::collections::HashMap;

use itertools::Itertools;

use crate::soc::{Driver, Level, Link, PinId, Role, Soc, Tap, Terminal};
use crate::units::Hertz;
use crate::verilog::{Direction, Net};

/// Neither list has [`Pins::clock`] or `tam_clock`, which always pulse, an `inout` pin, which is left open, or the
/// pins for another master of a packet bus, which is held in reset.
pub(crate) struct Pins {
    /// `wrck` or `tck`.
    pub clock: &'static str,
    pub inputs: Vec<(Signal, Net)>,
    pub outputs: Vec<(Signal, Net)>,
    /// The bits of input pins that lead to a core's clock or reset.
    pub controls: HashMap<PinBit, Control>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Control {
    /// With its frequency, if it is a clock domain's.
    Clock(Option<Hertz>),
    Reset(Level),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Signal {
    Wrstn,
    SelectWir,
    CaptureWr,
    ShiftWr,
    UpdateWr,
    Wsi,
    Tms,
    TestRun,
    TamIn,
    Wso,
    TdoOe,
    TestDone,
    TestFail,
    TamOut,
    Functional(PinId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PinBit {
    pub signal: Signal,
    pub offset: u32,
}

impl Pins {
    pub fn of(soc: &Soc) -> Self {
        let scalar = |(signal, name)| (signal, Net::scalar(name));
        let functional = |direction| {
            let pins = soc
                .wiring
                .pins
                .iter_enumerated()
                .filter(move |(_, pin)| pin.direction == direction);
            pins.map(|(id, pin)| (Signal::Functional(id), pin.net()))
        };
        let mut inputs = vec![
            (Signal::Wrstn, "wrstn"),
            (Signal::SelectWir, "select_wir"),
            (Signal::CaptureWr, "capture_wr"),
            (Signal::ShiftWr, "shift_wr"),
            (Signal::UpdateWr, "update_wr"),
            (Signal::Wsi, "wsi"),
            (Signal::TestRun, "test_run"),
        ];
        let fail = soc.has_fail_pin().then_some((Signal::TestFail, "test_fail"));
        let mut outputs = vec![(Signal::Wso, "wso"), (Signal::TestDone, "test_done")];
        if soc.jtag.is_some() {
            inputs = vec![(Signal::Wrstn, "trst_n"), (Signal::Tms, "tms"), (Signal::Wsi, "tdi")];
            outputs = vec![(Signal::Wso, "tdo"), (Signal::TdoOe, "tdo_oe")];
        }
        let controls = soc.wiring.links.iter().filter_map(|link| match *link {
            Link {
                from: Driver::Tap(Tap { terminal: Terminal::Pin(pin), offset }),
                to: Tap { terminal: Terminal::Port(instance, port), .. },
                ..
            } => {
                let core = soc.core_of(instance);
                let control = match core.ports[port].role {
                    Role::Clock => Control::Clock(
                        core.domains
                            .iter()
                            .find(|domain| domain.clock == port)
                            .map(|domain| domain.frequency),
                    ),
                    Role::Reset(level) => Control::Reset(level),
                    _ => return None,
                };
                Some((PinBit { signal: Signal::Functional(pin), offset }, control))
            }
            _ => None,
        });
        Self {
            clock: if soc.jtag.is_some() { "tck" } else { "wrck" },
            inputs: (inputs.into_iter().map(scalar))
                .chain([(Signal::TamIn, Net::vector("tam_in", soc.tam.pins()))])
                .chain(functional(Direction::Input))
                .collect(),
            // It goes first, so that a bench tells of a stop ahead of all that the stop upsets.
            outputs: (fail.into_iter().chain(outputs).map(scalar))
                .chain([(Signal::TamOut, Net::vector("tam_out", soc.tam.pins()))])
                .chain(functional(Direction::Output))
                .collect(),
            // A domain's frequency goes last, so that it wins where its pin clocks other cores too.
            controls: controls
                .sorted_by_key(|(_, control)| matches!(control, Control::Clock(Some(_))))
                .collect(),
        }
    }

    /// The bits at the start of either list within which all the test pins lie.
    pub fn test_bits(&self) -> usize {
        Self::bits(&self.inputs)
            .take_while(|(bit, _)| !matches!(bit.signal, Signal::Functional(_)))
            .count()
    }

    /// Where a test pin starts in a vector.
    pub fn position(pins: &[(Signal, Net)], wanted: Signal) -> usize {
        Self::bits(pins).take_while(|(bit, _)| bit.signal != wanted).count()
    }

    /// The level that asserts the reset which a pin leads to.
    pub fn reset_level(&self, bit: PinBit) -> Option<bool> {
        match self.controls.get(&bit)? {
            Control::Reset(level) => Some(*level == Level::High),
            Control::Clock(_) => None,
        }
    }

    /// Every bit of `pins`, in a vector's order.
    pub fn bits(pins: &[(Signal, Net)]) -> impl Iterator<Item = (PinBit, &Net)> {
        pins.iter().flat_map(|(signal, net)| {
            (0..net.width()).map(move |offset| (PinBit { signal: *signal, offset }, net))
        })
    }
}
