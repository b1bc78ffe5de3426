//! The keys of a core that tests itself with its own registers.

use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;

use super::{Decimal, Scalar, Text};
use crate::self_testing::Operator;
use crate::spec::yaml::At;

const OPERATIONS: u32 = 256;
const STEPS: u32 = 1024;

/// A block with one of `data_path`, `netlist` and `state_table`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct SelfTesting {
    /// A scheduled data-flow graph with its binding.
    pub data_path: Option<At<DataPath>>,
    /// A `.bench` file or Yosys's JSON, relative to the spec.
    pub netlist: Option<Text>,
    /// A Mealy machine.
    pub state_table: Option<At<StateTable>>,
    /// How it tests itself. By default `registers`, or `doubled` for a state table.
    pub scheme: Option<At<SelfTestScheme>>,
    /// The most test sessions. By default any number.
    #[schemars(range(min = 1))]
    pub sessions: Option<u32>,
    /// The most random patterns in a session. 256 by default.
    #[schemars(range(max = 65_536))]
    pub patterns: Option<u32>,
    /// The percentage of each unit's detectable faults that is enough. 100 by default.
    pub coverage: Option<At<Decimal>>,
    /// The most stored patterns for each unit. 256 by default.
    #[schemars(range(max = 4096))]
    pub stored_patterns: Option<u32>,
    /// What a register that only generates patterns is.
    #[serde(default)]
    pub generator: PatternSource,
    /// What a register that only compacts responses is.
    #[serde(default)]
    pub compactor: ResponseCompactor,
    /// What its test draws while it runs, in any unit. Zero by default.
    pub power: Option<At<Decimal>>,
    /// The chance that its test fails, from 0 to 1.
    pub defect_probability: Option<At<Decimal>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::spec) enum SelfTestScheme {
    Registers,
    Functional,
    Circular,
    Doubled,
    Lfsr,
    Misr,
}

#[derive(Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::spec) enum PatternSource {
    #[default]
    Lfsr,
    Accumulator,
}

#[derive(Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::spec) enum ResponseCompactor {
    #[default]
    Misr,
    Accumulator,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct DataPath {
    /// The bits of every variable.
    #[schemars(range(min = 2, max = 64))]
    pub width: u32,
    /// The variables that come from ports.
    #[schemars(schema_with = "inputs")]
    pub inputs: Vec<DataInput>,
    /// Variables of fixed value: integers or sized literals.
    #[serde(default)]
    pub constants: IndexMap<Text, At<Scalar>>,
    /// The results that go to ports.
    #[schemars(length(min = 1))]
    pub outputs: Vec<Text>,
    /// The operations, in any order.
    #[schemars(length(min = 1, max = OPERATIONS))]
    pub operations: Vec<DataOperation>,
    /// The variables of each register. One that is not listed gets a register of its own.
    #[serde(default)]
    pub registers: IndexMap<Text, Vec<Text>>,
    /// The area of each kind of part, as wide as the data path.
    #[serde(default)]
    pub area: AreaLibrary,
    /// Counts the area of wires too.
    pub wiring: Option<WiringModel>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct DataInput {
    /// Names the variable and its port.
    pub name: Text,
    /// The step in which it is loaded. By default 0, the clock that sees `start`.
    #[serde(default)]
    #[schemars(range(max = STEPS))]
    pub step: u32,
}

fn inputs(generator: &mut SchemaGenerator) -> Schema {
    let one = json_schema!({ "anyOf": [{ "type": "string" }, DataInput::json_schema(generator)] });
    json_schema!({ "type": "array", "items": one, "minItems": 1, "maxItems": 2 * OPERATIONS })
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct DataOperation {
    /// The variable that it gives.
    pub result: Text,
    /// What it computes, unsigned and wrapped to the width.
    pub operator: Operator,
    /// The one or two variables that it reads.
    pub operands: At<Vec<Text>>,
    /// The clock in which it runs. It may read a result of the same step.
    #[schemars(range(min = 1, max = STEPS))]
    pub step: At<u32>,
    /// The unit that carries it out. By default one of its own.
    pub unit: Option<Text>,
    /// What the analysis calls it. By default its result.
    pub name: Option<String>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct AreaLibrary {
    /// A plain register.
    pub register: Option<At<Decimal>>,
    /// A register that also generates patterns.
    pub generator: Option<At<Decimal>>,
    /// A register that also compacts responses.
    pub signature: Option<At<Decimal>>,
    /// A register that does either.
    pub bilbo: Option<At<Decimal>>,
    /// A register that does both at once.
    pub cbilbo: Option<At<Decimal>>,
    /// A multiplexer of two inputs.
    pub multiplexer: Option<At<Decimal>>,
    /// Each further input.
    pub multiplexer_input: Option<At<Decimal>>,
    /// What lets a register hold a constant in test.
    pub constant: Option<At<Decimal>>,
    /// A unit, by its operator.
    #[serde(default)]
    pub operators: IndexMap<Text, At<Decimal>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct WiringModel {
    /// From one wire to the next, in the unit whose square is that of the areas.
    pub pitch: At<Decimal>,
    /// The metal layers that share the wires. 2 by default.
    #[schemars(range(min = 1, max = 64))]
    pub layers: Option<u32>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct StateTable {
    /// The input ports, of one bit each.
    #[serde(default)]
    #[schemars(length(max = 32))]
    pub inputs: Vec<Text>,
    /// The output ports, of one bit each.
    #[schemars(length(min = 1, max = 64))]
    pub outputs: Vec<Text>,
    /// The first that fits is taken. The first of all starts from the state after reset.
    #[schemars(length(min = 1, max = 1024))]
    pub transitions: Vec<StateTransition>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct StateTransition {
    /// The present state.
    pub from: Text,
    /// A `0`, `1` or `-` for each input, in their order. By default always.
    pub when: Option<Text>,
    /// The next state.
    pub to: Text,
    /// A `0`, `1` or `-` for each output, in their order. By default all low.
    pub outputs: Option<Text>,
}
