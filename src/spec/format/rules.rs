//! The keys that steer the schedule.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Text;
use crate::soc::Discipline;
use crate::spec::limits;
use crate::spec::yaml::At;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Schedule {
    /// When tests may start and stop.
    #[serde(default)]
    pub discipline: Discipline,
    /// The work of the search, as a multiple of the usual. 1 by default; 0 only builds by rule.
    #[schemars(range(max = limits::EFFORT))]
    pub effort: Option<u32>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Resource {
    /// Names the resource.
    pub name: Text,
    /// How much of it there is. 1 by default.
    #[schemars(range(min = 1))]
    pub capacity: Option<u32>,
    /// Cores, instances or tests (`core.test`) that hold one of it while they run.
    #[serde(default)]
    pub users: Vec<Text>,
    /// The same for those that hold another amount.
    #[serde(default)]
    pub amounts: IndexMap<Text, At<u32>>,
}
