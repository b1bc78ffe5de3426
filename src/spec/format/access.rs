//! The keys that make tests use the functional wiring, and those that compress their stimuli.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Decimal, Text, one_or_more};
use crate::soc::Goal;
use crate::spec::limits;
use crate::spec::yaml::At;

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::spec) enum Wrapping {
    #[default]
    Full,
    Light,
    Auto,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct FunctionalBus {
    /// Names its wires in the top.
    pub name: Text,
    /// What may drive it. It carries the OR of those that are enabled.
    #[schemars(length(min = 1))]
    pub drivers: Vec<BusDriver>,
    /// What reads all of it: `instance.port` or a chip pin, with an optional select, or a list of them.
    #[schemars(schema_with = "one_or_more::<String>")]
    pub to: Vec<Text>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct BusDriver {
    /// A core's output, with an optional select.
    pub from: Text,
    /// The bit of a core's output that is high while this drives.
    pub enable: Text,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Transparent {
    /// What to make least: `time` (the default) or `area`.
    #[serde(default)]
    pub minimize: Goal,
    /// With `minimize: time`: the most wires that may be added. By default any number.
    pub added_wires: Option<At<u64>>,
    /// With `minimize: area`: what each added bit costs.
    pub costs: Option<At<AccessCosts>>,
    /// Cores or instances whose cells no data may pass through.
    #[serde(default)]
    pub protected: Vec<Text>,
    /// Where wires may be added between cores that have no connection.
    #[serde(default)]
    pub links: Vec<AddedLink>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct AccessCosts {
    /// A wire beside a connection. 1 by default.
    #[schemars(range(max = limits::COST))]
    pub link: Option<u32>,
    /// A wire between a core and the TAM's pins. 4 by default.
    #[schemars(range(max = limits::COST))]
    pub pin: Option<u32>,
    /// A way through a core's own cells. 1 by default.
    #[schemars(range(max = limits::COST))]
    pub transparency: Option<u32>,
    /// A register that leads round a core. 2 by default.
    #[schemars(range(max = limits::COST))]
    pub bypass: Option<u32>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct AddedLink {
    /// The instance at which the wires start.
    pub from: Text,
    /// The instance at which they end.
    pub to: Text,
    /// With `minimize: area`: what each costs. By default as much as a `link`.
    #[schemars(range(max = limits::COST))]
    pub cost: Option<u32>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Compression {
    /// Those that the planner may choose from. By default both.
    #[schemars(length(min = 1))]
    pub schemes: Option<Vec<Scheme>>,
    /// From 0 to 1: what a cycle counts for, against the rest for a stored bit. 1 by default.
    pub time_weight: Option<At<Decimal>>,
    /// The cores or tests (`core.test`) that may be compressed. By default all that can be.
    pub only: Option<Vec<Text>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::spec) enum Scheme {
    SelectiveEncoding,
    VectorRepeat,
}
