//! The chip's pins, in the order in which a vector lists their bits.

use std::collections::HashMap;

use crate::soc::{Driver, Level, Link, PinId, Role, Soc, Tap, Terminal};
use crate::verilog::{Direction, Net};

/// Neither list has `wrck`, which pulses in every cycle, or an `inout` pin, which is left open.
pub(crate) struct Pins {
    pub inputs: Vec<(Signal, Net)>,
    pub outputs: Vec<(Signal, Net)>,
    /// The bits of input pins that lead to a core's clock or reset.
    pub controls: HashMap<PinBit, Role>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Signal {
    Wrstn,
    SelectWir,
    CaptureWr,
    ShiftWr,
    UpdateWr,
    Wsi,
    TestRun,
    TamIn,
    Wso,
    TestDone,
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
        let inputs = [
            (Signal::Wrstn, "wrstn"),
            (Signal::SelectWir, "select_wir"),
            (Signal::CaptureWr, "capture_wr"),
            (Signal::ShiftWr, "shift_wr"),
            (Signal::UpdateWr, "update_wr"),
            (Signal::Wsi, "wsi"),
            (Signal::TestRun, "test_run"),
        ];
        let outputs = [(Signal::Wso, "wso"), (Signal::TestDone, "test_done")];
        let controls = soc.wiring.links.iter().filter_map(|link| match *link {
            Link {
                from: Driver::Tap(Tap { terminal: Terminal::Pin(pin), offset }),
                to: Tap { terminal: Terminal::Port(instance, port), .. },
                ..
            } => {
                let role = &soc.core_of(instance).ports[port].role;
                let bit = PinBit { signal: Signal::Functional(pin), offset };
                matches!(role, Role::Clock | Role::Reset(_)).then(|| (bit, role.clone()))
            }
            _ => None,
        });
        Self {
            inputs: (inputs.map(scalar).into_iter())
                .chain([(Signal::TamIn, Net::vector("tam_in", soc.tam.width))])
                .chain(functional(Direction::Input))
                .collect(),
            outputs: (outputs.map(scalar).into_iter())
                .chain([(Signal::TamOut, Net::vector("tam_out", soc.tam.width))])
                .chain(functional(Direction::Output))
                .collect(),
            controls: controls.collect(),
        }
    }

    /// The bits at the start of either list within which all the test pins lie.
    pub fn test_bits(&self) -> usize {
        Self::bits(&self.inputs)
            .take_while(|(bit, _)| !matches!(bit.signal, Signal::Functional(_)))
            .count()
    }

    pub fn is_clock(&self, bit: PinBit) -> bool {
        self.controls.get(&bit) == Some(&Role::Clock)
    }

    /// The level that asserts the reset which a pin leads to.
    pub fn reset_level(&self, bit: PinBit) -> Option<bool> {
        match self.controls.get(&bit)? {
            Role::Reset(level) => Some(*level == Level::High),
            _ => None,
        }
    }

    /// Every bit of `pins`, in a vector's order.
    pub fn bits(pins: &[(Signal, Net)]) -> impl Iterator<Item = (PinBit, &Net)> {
        pins.iter().flat_map(|(signal, net)| {
            (0..net.width()).map(move |offset| (PinBit { signal: *signal, offset }, net))
        })
    }
}
