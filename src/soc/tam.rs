//! The test access mechanism (TAM): its wires, its rates and its architecture.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::PacketBus;
use crate::units::Rate;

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
