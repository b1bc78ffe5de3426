//! The keys that steer the schedule.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{Decimal, Text};
use crate::soc::{Control, Discipline};
use crate::spec::limits;
use crate::spec::yaml::At;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Schedule {
    /// When tests may start and stop.
    pub discipline: Option<At<Discipline>>,
    /// How the order to start reaches each test.
    pub control: Option<At<Control>>,
    /// Ends the test at the first failure, and makes its expected time least. By default, if any test
    /// has a `defect_probability`.
    pub abort_on_fail: Option<At<bool>>,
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

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Detection {
    /// The first so many patterns.
    #[schemars(range(min = 1, max = limits::PATTERNS))]
    pub patterns: u64,
    /// The share of the test's failures that they find, from 0 to 1.
    pub share: At<Decimal>,
}
