//! What the tester does before and after the scheduled tests.
//!
//! The plan takes its `total_cycles` from these phases, and the test program fills them with vectors.

mod tap;

use index_vec::IndexVec;

pub(crate) use self::tap::{Scan, TapStep};
use super::switching_cycles;
use crate::soc::{Bist, Driver, InstanceId, Soc, Terminal};
use crate::units::Cycles;
use crate::verilog::Direction;

pub(crate) const WIR_WIDTH: u32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct Protocol {
    pub before: Vec<Phase>,
    pub after: Vec<Phase>,
}

#[derive(Clone, Debug)]
pub(crate) enum Phase {
    /// The wrappers are reset, and through them the cores.
    Reset,
    /// Captures, shifts and updates every WIR: reads its status and selects the path.
    Select(SerialPath),
    /// For each pattern a shift, an update and a capture; then a last shift.
    Interconnect {
        path: SerialPath,
        patterns: u32,
    },
    LoadSeeds(SerialPath),
    /// Nothing happens, while clock multiplexers switch.
    Wait(Cycles),
    /// `test_run` rises.
    Start,
    /// `test_run` falls, and the serial port returns to its instructions.
    Stop,
    UnloadSignatures(SerialPath),
    /// On a chip with a test access port, these stand for all of the above but [`Phase::Wait`].
    Tap(TapStep),
}

/// The register that each wrapper puts between `wsi` and `wso`, and its length.
#[derive(Clone, Debug)]
pub(crate) struct SerialPath(pub IndexVec<InstanceId, (Register, u32)>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Register {
    Bypass,
    /// The bypass, with the core stopped.
    Safe,
    Boundary,
    Bist,
}

impl Protocol {
    pub const RESET_CYCLES: u64 = 3;
    pub const STOP_CYCLES: u64 = 2;

    pub fn of(soc: &Soc) -> Self {
        let plain = Self::at_serial_port(soc);
        if soc.jtag.is_some() { tap::translate(soc, plain) } else { plain }
    }

    /// As it is without a test access port.
    pub fn at_serial_port(soc: &Soc) -> Self {
        let mut before = vec![Phase::Reset];
        let mut after = vec![Phase::Stop];

        let connected = connected(soc);
        let boundary = SerialPath::of(soc, Register::Boundary, |instance| {
            // A user's own core has its boundary tested even where it only meets the chip's pins.
            let core = soc.core_of(instance);
            (connected[instance] || core.rtl.is_some()).then(|| core.wbr_length())
        });
        if let Some(path) = boundary {
            let patterns = interconnect_patterns(soc, &path);
            before.extend([Phase::Select(path.clone()), Phase::Interconnect { path, patterns }]);
        }

        let bist = SerialPath::of(soc, Register::Bist, |id| {
            let core = soc.core_of(id);
            core.bist.as_ref().map(Bist::register_length).or(core.memory_bits())
        });
        // Cores with clock domains are stopped ahead of the schedule, since their clocks take time to switch.
        let switching = soc
            .cores
            .iter()
            .map(|core| switching_cycles(soc, core))
            .max()
            .filter(|&cycles| cycles > 0);
        if bist.is_some() || switching.is_some() {
            let mut path = bist.clone().unwrap_or_else(|| SerialPath::bypass(soc));
            for (id, part) in path.0.iter_mut_enumerated() {
                if !soc.core_of(id).domains.is_empty() {
                    part.0 = Register::Safe;
                }
            }
            before.push(Phase::Select(path));
        }
        before.extend(bist.clone().map(Phase::LoadSeeds));
        before.extend(switching.map(|cycles| Phase::Wait(Cycles(cycles))));
        after.extend(bist.map(Phase::UnloadSignatures));

        before.push(Phase::Start);
        after.push(Phase::Select(SerialPath::bypass(soc)));
        Self { before, after }
    }

    /// The tester cycle in which the plan's cycle 0 falls.
    pub fn set_up(&self) -> Cycles {
        self.before.iter().map(Phase::cycles).sum()
    }

    /// `total_cycles` less `test_cycles`.
    pub fn overhead(&self) -> Cycles {
        self.set_up() + self.after.iter().map(Phase::cycles).sum()
    }
}

impl Phase {
    pub fn cycles(&self) -> Cycles {
        Cycles(match self {
            Self::Reset => Protocol::RESET_CYCLES,
            Self::Select(path) => 1 + u64::from(WIR_WIDTH) * path.0.len() as u64 + 1,
            Self::Interconnect { path, patterns } => {
                u64::from(*patterns) * (path.length() + 2) + path.length()
            }
            Self::LoadSeeds(path) | Self::UnloadSignatures(path) => path.length(),
            Self::Wait(cycles) => cycles.0,
            Self::Tap(step) => step.cycles(),
            Self::Start => 1,
            Self::Stop => Protocol::STOP_CYCLES,
        })
    }
}

impl SerialPath {
    fn bypass(soc: &Soc) -> Self {
        Self(soc.instances.iter().map(|_| (Register::Bypass, 1)).collect())
    }

    /// `register` in each instance that gives it a length, and the bypass in the rest. `None` if none does.
    fn of(
        soc: &Soc,
        register: Register,
        length: impl Fn(InstanceId) -> Option<u32>,
    ) -> Option<Self> {
        let part = |instance| match length(instance) {
            Some(length @ 1..) => (register, length),
            _ => (Register::Bypass, 1),
        };
        let path = Self(soc.instances.indices().map(part).collect());
        path.0.iter().any(|part| part.0 == register).then_some(path)
    }

    pub fn length(&self) -> u64 {
        self.0.iter().map(|part| u64::from(part.1)).sum()
    }
}

/// The instances whose boundary cells a connection reaches.
fn connected(soc: &Soc) -> IndexVec<InstanceId, bool> {
    let mut connected: IndexVec<_, _> = soc.instances.iter().map(|_| false).collect();
    for link in soc.wiring.links.iter().filter(|link| link.declared) {
        let from = match &link.from {
            Driver::Tap(tap) => Some(tap.terminal),
            Driver::Constant(_) => None,
        };
        for terminal in from.into_iter().chain([link.to.terminal]) {
            if let Terminal::Port(instance, port) = terminal {
                connected[instance] |= soc.core_of(instance).ports[port].has_cells();
            }
        }
    }
    connected
}

/// Each input pin and each bit of the path sends its own number, a bit per pattern, and no number is
/// all zeros or all ones. That shows any stuck net and any short between two.
fn interconnect_patterns(soc: &Soc, path: &SerialPath) -> u32 {
    let pins = soc.wiring.pins.iter().filter(|pin| pin.direction == Direction::Input);
    let senders = path.length() + pins.map(|pin| u64::from(pin.width())).sum::<u64>();
    (senders + 2).next_power_of_two().ilog2()
}
