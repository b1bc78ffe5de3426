//! A validated system-on-chip. Only `spec` builds one, so later stages can rely on what is stated here.

mod cells;
mod compression;
mod core;
mod domains;
mod gates;
mod ids;
mod jtag;
mod mega;
mod neighbours;
mod nets;
mod packet;
mod rules;
mod transparent;
mod wiring;

use std::path::PathBuf;

use index_vec::IndexVec;
use itertools::Itertools;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(crate) use self::cells::*;
pub(crate) use self::compression::*;
pub(crate) use self::core::*;
pub(crate) use self::domains::*;
pub(crate) use self::gates::*;
pub(crate) use self::ids::*;
pub(crate) use self::jtag::*;
pub(crate) use self::mega::*;
pub(crate) use self::neighbours::*;
pub(crate) use self::nets::*;
pub(crate) use self::packet::*;
pub(crate) use self::rules::*;
pub(crate) use self::transparent::*;
pub(crate) use self::wiring::*;
use crate::units::{Hertz, Power, Rate};

#[derive(Clone, Debug)]
pub(crate) struct Soc {
    /// Letters, digits and `_`, not starting with a digit. Core, instance and test names are alike.
    pub name: String,
    pub origin: Origin,
    pub tam: Tam,
    /// Present exactly in a transparent TAM.
    pub transparent: Option<Transparent>,
    /// Not in a packet TAM.
    pub compression: Option<Compression>,
    pub jtag: Option<Jtag>,
    /// Present if a core has clock domains or a range of scan frequency.
    pub tester_frequency: Option<Hertz>,
    /// No test draws more at its slowest.
    pub power_limit: Option<Power>,
    /// At least one.
    pub cores: IndexVec<CoreId, Core>,
    /// At least one of each core, in the order of the cores. The serial port visits them in this order.
    pub instances: IndexVec<InstanceId, Instance>,
    /// Pairs that are never under test together: each once, the lower index first. A child and its
    /// parent are such a pair.
    pub conflicts: Vec<(InstanceId, InstanceId)>,
    pub rules: Rules,
    pub wiring: Wiring,
    pub cells: LibraryCells,
}

impl Soc {
    pub fn core_of(&self, instance: InstanceId) -> &Core {
        &self.cores[self.instances[instance].core]
    }

    pub fn width_of(&self, terminal: Terminal) -> u32 {
        match terminal {
            Terminal::Pin(pin) => self.wiring.pins[pin].width(),
            Terminal::Port(instance, port) => self.core_of(instance).ports[port].width(),
            Terminal::Bus(bus) => self.wiring.buses[bus].width,
            Terminal::BusDriver(bus, _) => self.wiring.buses[bus].width + 1,
        }
    }

    /// The user's Verilog, of library cells and then of `cores`, as one compilation.
    pub fn sources_of<'a>(&'a self, cores: impl IntoIterator<Item = &'a Core>) -> RtlSources {
        let of_cores = cores.into_iter().filter_map(|core| Some(&core.rtl.as_ref()?.sources));
        let all: Vec<&RtlSources> =
            self.cells.values().map(|cell| &cell.sources).chain(of_cores).collect();
        let paths = |list: fn(&RtlSources) -> &Vec<PathBuf>| {
            all.iter().flat_map(|sources| list(sources)).unique().cloned().collect()
        };
        RtlSources {
            files: paths(|sources| &sources.files),
            include_dirs: paths(|sources| &sources.include_dirs),
            included: paths(|sources| &sources.included),
            defines: all.iter().flat_map(|sources| &sources.defines).unique().cloned().collect(),
            timescale: all.iter().find_map(|sources| sources.timescale),
        }
    }
}

/// One copy of a core. A core that is used once lends its name to its instance.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    /// Differs, whatever the case, from every other instance's name and every other core's.
    pub name: String,
    pub core: CoreId,
    pub neighbours: Neighbours,
}

/// Where the SoC was read from.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub spec: PathBuf,
    /// Already applied to the SoC.
    pub overrides: Overrides,
}

/// What the command line changed in the spec.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Overrides {
    pub tam_width: Option<u32>,
    /// `Some(None)` lifts the spec's limit.
    pub power_limit: Option<Option<Power>>,
    pub architecture: Option<Architecture>,
    pub discipline: Option<Discipline>,
    pub control: Option<Control>,
    /// Keeps the hierarchy of an ITC'02 file.
    pub hierarchy: bool,
}

impl Overrides {
    /// The flags that ask for these overrides, each behind a space.
    pub fn flags(&self) -> String {
        let limit = |limit: Option<Power>| limit.map_or("none".into(), |power| power.to_string());
        [
            self.architecture.map(|tam| format!(" --tam {}", tam.name())),
            self.tam_width.map(|width| format!(" --tam-width {width}")),
            self.power_limit.map(|power| format!(" --power-limit {}", limit(power))),
            self.discipline.map(|it| format!(" --discipline {}", it.name())),
            self.control.map(|it| format!(" --control {}", it.name())),
            self.hierarchy.then(|| " --hierarchy".into()),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

/// The test access mechanism.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tam {
    /// Wires in, and as many out; or the width of the packet bus. At least one.
    pub width: u32,
    pub architecture: Architecture,
    /// Retiming stages behind the input pins, and as many before the output pins.
    pub pipeline: u32,
    /// The slowest and the fastest rate of a bus or a rail. Both are the tester's in a flexible TAM;
    /// otherwise the tester's lies between them. In a packet TAM they bound the scan clock's divider.
    pub slowest: Rate,
    pub fastest: Rate,
    /// The most wires that the buses may have together, inside the chip. At least `width`.
    pub internal_wires: u32,
    /// The most flip-flops that the converters of all mega-cores may buffer data in.
    pub converter_flip_flops: Option<u64>,
    /// Present exactly in a packet TAM.
    pub packet: Option<PacketBus>,
}

impl Tam {
    /// The width of the chip's `tam_in` and `tam_out`.
    pub fn pins(&self) -> u32 {
        self.packet.map_or(self.width, |bus| bus.pins())
    }
}

/// How the TAM's wires reach the cores.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Architecture {
    /// Any test takes any wires: they fork and merge.
    #[default]
    Flexible,
    /// The wires form fixed buses, each multiplexed among its cores.
    Bus,
    /// The wires form fixed rails, each daisy-chained through its cores.
    Rail,
    /// There are no wires: packets travel over the functional bus.
    Packet,
    /// Any test takes any pins, and its data travels over the functional connections where it can.
    Transparent,
}

impl Architecture {
    pub fn name(self) -> &'static str {
        match self {
            Self::Flexible => "flexible",
            Self::Bus => "bus",
            Self::Rail => "rail",
            Self::Packet => "packet",
            Self::Transparent => "transparent",
        }
    }

    /// Whether the wires form fixed groups.
    pub fn has_buses(self) -> bool {
        matches!(self, Self::Bus | Self::Rail)
    }
}
