//! What a schedule has to respect, besides wires, power and conflicts between whole instances.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{InstanceId, TestId};

/// One test of one instance.
pub(crate) type TestRef = (InstanceId, TestId);

#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub discipline: Discipline,
    /// The work of the search, as a multiple of the usual.
    pub effort: u32,
    pub resources: Vec<SharedResource>,
    /// Pairs of tests that never run together: each once, the lower first.
    pub clashes: Vec<(TestRef, TestRef)>,
    /// The first of each pair ends before the second starts. They form no cycle.
    pub precedences: Vec<(TestRef, TestRef)>,
}

/// Something of which the tests that run together hold at most `capacity`.
#[derive(Clone, Debug)]
pub(crate) struct SharedResource {
    /// How a message names it, as in "resource `pll`".
    pub title: String,
    pub capacity: u64,
    /// Each test once, with an amount from one to the capacity.
    pub users: Vec<(TestRef, u64)>,
}

/// When tests may start and stop.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub(crate) enum Discipline {
    /// Tests start together, once all earlier ones have ended.
    Sessions,
    /// A test starts at any time, and then runs to its end.
    #[default]
    RunToCompletion,
}

impl Discipline {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sessions => "sessions",
            Self::RunToCompletion => "run_to_completion",
        }
    }
}
