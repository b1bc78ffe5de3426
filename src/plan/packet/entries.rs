//! What `plan.json` says of a packet TAM.

use serde::{Deserialize, Serialize};

use super::{Packets, SLOTS, Stream, group_starts};
use crate::plan::Plan;
use crate::soc::{BusProtocol, Soc};
use crate::units::Cycles;

/// For the reader alone: the spec decides all of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, expecting = "a packet bus")]
pub(crate) struct PacketBusEntry {
    pub protocol: BusProtocol,
    pub rate: u64,
    pub shared: bool,
    pub asynchronous: bool,
    /// The length of the packet set.
    pub slots: u32,
    pub full_pace: u32,
    /// Of all ports together, rounded up.
    pub buffer_words: u64,
    /// The start of each.
    pub groups: Vec<Cycles>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "the packets of a test")]
pub(crate) struct PacketsEntry {
    pub slots: Vec<Slot>,
    pub pace: u32,
    pub buffer_bits: u32,
    #[serde(default)]
    pub stimulus_words: u64,
    #[serde(default)]
    pub response_words: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u32")]
pub(crate) struct Slot(u32);

impl TryFrom<u32> for Slot {
    type Error = String;

    fn try_from(slot: u32) -> Result<Self, String> {
        (slot < SLOTS).then_some(Self(slot)).ok_or_else(|| format!("a slot is less than {SLOTS}"))
    }
}

impl PacketBusEntry {
    pub(in crate::plan) fn of(soc: &Soc, plan: &Plan) -> Option<Self> {
        let bus = soc.tam.packet?;
        let ports =
            plan.tests.iter().filter_map(|tests| tests.iter().find_map(|test| test.packets));
        let bits: u64 = ports.map(|packets| bus.port_bits(packets.buffer)).sum();
        Some(Self {
            protocol: bus.protocol,
            rate: bus.rate.multiplier(),
            shared: bus.is_shared,
            asynchronous: bus.is_asynchronous,
            slots: SLOTS,
            full_pace: bus.full_pace(),
            buffer_words: bits.div_ceil(bus.width.into()),
            groups: group_starts(plan),
        })
    }
}

impl PacketsEntry {
    pub(in crate::plan) fn of(stream: &Stream) -> Self {
        Self {
            slots: stream.packets.owned().map(Slot).collect(),
            pace: stream.packets.pace,
            buffer_bits: stream.packets.buffer,
            stimulus_words: stream.stimulus_words(),
            response_words: stream.response_words(),
        }
    }

    pub fn packets(&self) -> Packets {
        let slots = self.slots.iter().fold(0, |slots, slot| slots | 1 << slot.0);
        Packets { slots, pace: self.pace, buffer: self.buffer_bits }
    }
}
