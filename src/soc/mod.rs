//! A validated system-on-chip. Only `spec` builds one, so later stages can rely on what is stated here.

mod cells;
mod compression;
mod core;
mod domains;
mod gates;
mod ids;
mod jtag;
mod mega;
pub(crate) mod memory;
mod neighbours;
mod nets;
mod origin;
mod packet;
mod ports;
mod rtl;
mod rules;
mod tam;
mod test;
mod transparent;
mod wiring;

use std::path::PathBuf;

use index_vec::IndexVec;
use itertools::Itertools;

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
pub(crate) use self::origin::*;
pub(crate) use self::packet::*;
pub(crate) use self::ports::*;
pub(crate) use self::rtl::*;
pub(crate) use self::rules::*;
pub(crate) use self::tam::*;
pub(crate) use self::test::*;
pub(crate) use self::transparent::*;
pub(crate) use self::wiring::*;
use crate::units::{Hertz, Power};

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
