//! What a transparent TAM may add to the functional wiring, and what that costs.

use schemars::JsonSchema;
use serde::Deserialize;

use super::InstanceId;

#[derive(Clone, Debug)]
pub(crate) struct Transparent {
    pub goal: Goal,
    /// The most wires that may be added. Only with [`Goal::Time`].
    pub added_wires: Option<u64>,
    pub costs: AccessCosts,
    /// Those that no data may pass through, in rising order.
    pub protected: Vec<InstanceId>,
    /// Where wires may be added though no connection runs, and at what cost each.
    pub links: Vec<(InstanceId, InstanceId, u32)>,
}

/// What a transparent TAM makes least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Goal {
    /// The test time, within `added_wires`.
    #[default]
    Time,
    /// The cost of what is added, with one test at a time.
    Area,
}

/// For each added bit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AccessCosts {
    /// A wire beside a connection.
    pub link: u32,
    /// A wire between a core and the pins.
    pub pin: u32,
    /// A way through a core's own cells.
    pub transparency: u32,
    /// A way round a core.
    pub bypass: u32,
}
