//! What a schedule has to respect, besides wires, power and conflicts between whole instances.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Core, InstanceId, Soc, TestId};

/// One test of one instance.
pub(crate) type TestRef = (InstanceId, TestId);

#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub discipline: Discipline,
    /// Not a single bus in a packet TAM, which also neither preempts nor aborts.
    pub control: Control,
    /// Whether the test ends at the first failure, and so has its expected time made least.
    pub aborts: bool,
    /// The work of the search, as a multiple of the usual.
    pub effort: u32,
    pub resources: Vec<SharedResource>,
    /// Pairs of tests that never run together: each once, the lower first.
    pub clashes: Vec<(TestRef, TestRef)>,
    /// The first of each pair ends before the second starts. They form no cycle.
    pub precedences: Vec<(TestRef, TestRef)>,
    /// Sets of self-tests of equal length, on different instances, that start in one cycle and are never
    /// split. No test is in two.
    pub lockstep: Vec<Vec<TestRef>>,
}

impl Rules {
    /// If so, none of its tests is split.
    pub fn is_in_lockstep(&self, instance: InstanceId) -> bool {
        self.lockstep.iter().flatten().any(|test| test.0 == instance)
    }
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
    #[value(alias = "run-to-completion")]
    RunToCompletion,
    /// A test may also pause after any pattern, and go on over other wires.
    Preemptive,
}

impl Discipline {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sessions => "sessions",
            Self::RunToCompletion => "run_to_completion",
            Self::Preemptive => "preemptive",
        }
    }
}

/// How the order to start reaches each test.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Control {
    /// Over a line of its own.
    #[default]
    Star,
    /// As its address on one bus, so no two tests start in one cycle.
    Bus,
    /// As its address on one of as many buses as it takes.
    Buses,
    /// As a token from a test that has ended.
    Token,
}

impl Control {
    pub fn name(self) -> &'static str {
        match self {
            Self::Star => "star",
            Self::Bus => "bus",
            Self::Buses => "buses",
            Self::Token => "token",
        }
    }
}

impl Soc {
    /// Whether the sequencer stops at a failing self-test, and the chip has the pin `test_fail`.
    pub fn has_fail_pin(&self) -> bool {
        self.cores.iter().any(|core| self.reports_failure(core))
    }

    pub fn reports_failure(&self, core: &Core) -> bool {
        self.rules.aborts && core.tests.iter().any(|test| test.kind.is_self_test())
    }
}
