//! `plan.json`: a plan by names, with enough about its SoC to tell later what has changed.
//!
//! Only the decisions are required, so that another tool can write one.

mod numbers;
mod overrides;
mod read;
mod test_entry;

use serde::{Deserialize, Serialize};
use serde_json::Number;

use self::numbers::{RateEntry, bounded, quotient};
use self::overrides::OverridesEntry;
pub(crate) use self::test_entry::TestEntry;
use super::packet::PacketBusEntry;
use super::schedule::MILLI;
use super::{Access, AccessEntry, Plan, json};
use crate::soc::{Architecture, Control, Discipline, Instance, Overrides, Soc};
use crate::units::Cycles;

const VERSION: u64 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a plan")]
pub(crate) struct Document {
    pub version: u64,
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub architecture: Architecture,
    pub tam_width: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub discipline: Discipline,
    #[serde(default, skip_serializing_if = "is_default")]
    pub control: Control,
    #[serde(default, skip_serializing_if = "is_default")]
    overrides: OverridesEntry,
    #[serde(deserialize_with = "bounded")]
    pub test_cycles: Cycles,
    #[serde(deserialize_with = "bounded")]
    pub total_cycles: Cycles,
    #[serde(deserialize_with = "bounded")]
    pub lower_bound: Cycles,
    #[serde(default, skip_serializing_if = "is_default")]
    pub expected_cycles: Option<Number>,
    /// Of all stimuli on the TAM, if the spec asks for compression.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stored_bits: Option<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub transparent: Option<AccessEntry>,
    /// The last end if no memory needs repair.
    #[serde(default, skip_serializing_if = "is_default")]
    pub clean_cycles: Option<Cycles>,
    #[serde(default)]
    pub instances: Vec<InstanceEntry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub buses: Vec<BusEntry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub packet_bus: Option<PacketBusEntry>,
    /// In the order of the spec, so that a change of times moves no entry.
    pub tests: Vec<TestEntry>,
    /// What was found out about each self-testing block. No decision, so a lock file goes without it.
    #[serde(skip_deserializing, skip_serializing_if = "is_default")]
    pub self_testing: serde_json::Map<String, serde_json::Value>,
    /// Likewise for each core with logic BIST.
    #[serde(skip_deserializing, skip_serializing_if = "is_default")]
    pub logic_bist: serde_json::Map<String, serde_json::Value>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "an instance")]
pub(crate) struct InstanceEntry {
    pub name: String,
    pub core: String,
    pub inputs: u32,
    pub outputs: u32,
    pub bidirs: u32,
    /// Their lengths.
    pub scan_chains: Vec<u32>,
    /// Those that its wrapper goes without.
    #[serde(default, skip_serializing_if = "is_default")]
    pub saved_cells: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "a bus")]
pub(crate) struct BusEntry {
    pub wires: Vec<u32>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rate: RateEntry,
    pub instances: Vec<String>,
}

impl Document {
    pub fn of(soc: &Soc, plan: &Plan) -> Self {
        let buses = plan.buses.iter().map(|bus| BusEntry {
            wires: bus.wires.clone(),
            rate: RateEntry(bus.rate),
            instances: bus.instances.iter().map(|&id| soc.instances[id].name.clone()).collect(),
        });
        let tests = plan.pieces().map(|((instance, test), piece)| {
            TestEntry::of(soc, instance, &soc.core_of(instance).tests[test], piece)
        });
        Self {
            version: VERSION,
            name: soc.name.clone(),
            architecture: soc.tam.architecture,
            tam_width: soc.tam.width,
            discipline: soc.rules.discipline,
            control: soc.rules.control,
            overrides: soc.origin.overrides.into(),
            test_cycles: plan.test_cycles,
            total_cycles: plan.total_cycles,
            lower_bound: plan.lower_bound,
            expected_cycles: plan.expected_cycles.map(|it| quotient(it.0.into(), MILLI.into())),
            stored_bits: soc.compression.as_ref().map(|_| plan.stored_bits(soc)),
            transparent: Access::of(soc, plan).map(|access| access.entry()),
            clean_cycles: plan.clean_cycles(soc),
            instances: soc.instances.iter().map(|it| InstanceEntry::of(soc, it)).collect(),
            buses: buses.collect(),
            packet_bus: PacketBusEntry::of(soc, plan),
            tests: tests.collect(),
            self_testing: Default::default(),
            logic_bist: Default::default(),
        }
    }

    pub fn to_json(&self) -> String {
        json::layout(self)
    }

    /// Those that the plan was made with.
    pub fn overrides(&self) -> Overrides {
        self.overrides.into()
    }
}

impl InstanceEntry {
    pub(super) fn of(soc: &Soc, instance: &Instance) -> Self {
        let core = &soc.cores[instance.core];
        let cells = core.cell_counts();
        Self {
            name: instance.name.clone(),
            core: core.name.clone(),
            inputs: cells.inputs,
            outputs: cells.outputs,
            bidirs: cells.bidirs,
            scan_chains: core.chains.iter().map(|chain| chain.length).collect(),
            saved_cells: core.bare_bits(),
        }
    }

    /// All that its wrapper chains depend on.
    pub(super) fn shape(&self) -> (u32, u32, u32, &[u32]) {
        (self.inputs, self.outputs, self.bidirs, &self.scan_chains)
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
