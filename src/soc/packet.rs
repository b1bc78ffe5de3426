//! The functional bus that carries the test in a packet TAM. It is as wide as the TAM.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Core, InstanceId, Soc};
use crate::units::{Rate, gcd};

/// With such a bus, no core has clock domains or is a mega-core, a word can name each test of a core,
/// every port lies below 2^32, and the budget has room for the least buffers of all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PacketBus {
    pub protocol: BusProtocol,
    /// The bits of a word: from 8 to 1024.
    pub width: u32,
    /// The scan rate, which is the tester's, or faster.
    pub rate: Rate,
    /// Whether a slot carries a stimulus or a response, rather than one of each. Always, on AHB-Lite.
    pub is_shared: bool,
    /// The budget for all buffers, where the spec sets one.
    pub buffer_words: Option<u64>,
    /// A core shifts in a whole number out of two to this power of scan cycles.
    pub divider_bits: u32,
    /// Whether the bus has a clock of its own.
    pub is_asynchronous: bool,
    /// A multiple of [`Self::PORT_BYTES`].
    pub base_address: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BusProtocol {
    /// AMBA AHB-Lite: a transfer in every cycle.
    #[default]
    AhbLite,
    /// AMBA AXI4-Lite: a write and a read in every second cycle.
    Axi4Lite,
}

impl BusProtocol {
    pub fn name(self) -> &'static str {
        match self {
            Self::AhbLite => "AHB-Lite",
            Self::Axi4Lite => "AXI4-Lite",
        }
    }

    /// The bus cycles from one transfer to the next.
    pub fn slot_cycles(self) -> u64 {
        match self {
            Self::AhbLite => 1,
            Self::Axi4Lite => 2,
        }
    }
}

impl PacketBus {
    /// The addresses of one core: data in the lower half, status in the upper.
    pub const PORT_BYTES: u32 = 1024;
    /// Of each queue between unrelated clocks.
    pub const CROSSING_WORDS: u32 = 2;
    const DEFAULT_WORDS: u32 = 5;

    /// A word and two control bits, for each bus cycle in a tester cycle.
    pub fn pins(&self) -> u32 {
        (self.width + 2) * self.rate.multiplier() as u32
    }

    /// The pace of a core that may shift in every scan cycle.
    pub fn full_pace(&self) -> u32 {
        1 << self.divider_bits
    }

    /// The fewest bits with which a gearbox for `chains` never locks up.
    pub fn least_buffer(&self, chains: u32) -> u32 {
        self.width + chains - gcd(self.width, chains)
    }

    /// What a port takes from the budget, with `buffer` bits in each gearbox.
    pub fn port_bits(&self, buffer: u32) -> u64 {
        let crossing = if self.is_asynchronous { Self::CROSSING_WORDS * self.width } else { 0 };
        2 * (u64::from(buffer) + u64::from(crossing))
    }

    /// What the port of `core` takes at the least.
    pub fn least_bits(&self, core: &Core) -> u64 {
        self.port_bits(self.least_buffer(core.width.unwrap_or(1)))
    }

    /// The budget, in bits.
    pub fn budget(&self, ports: usize) -> u64 {
        let usual = u64::from(Self::DEFAULT_WORDS * self.width) + self.port_bits(0);
        self.buffer_words.map_or(usual * ports as u64, |words| words * u64::from(self.width))
    }
}

impl Soc {
    /// The instances that have a port on the packet bus, in the order of their addresses.
    pub fn packet_ports(&self) -> impl Iterator<Item = InstanceId> {
        self.instances.indices().filter(|&id| self.has_packet_port(id))
    }

    pub fn has_packet_port(&self, instance: InstanceId) -> bool {
        self.tam.packet.is_some() && self.core_of(instance).tam_tests().next().is_some()
    }

    /// Each of [`Self::packet_ports`] with its first address.
    pub fn address_map(&self) -> impl Iterator<Item = (InstanceId, u32)> {
        let base = self.tam.packet.map_or(0, |bus| bus.base_address);
        (self.packet_ports().zip(0..)).map(move |(id, at)| (id, base + at * PacketBus::PORT_BYTES))
    }
}
