//! The keys of a spec: the one source of the JSON Schema, of the check of keys, types and ranges,
//! and of the help for a missing key. The doc comments are what an editor shows.
//!
//! To add a key, add a field here and give it its meaning in `check/`. Wrap a value in [`At`] if
//! an error may have to point at it.

use indexmap::IndexMap;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;

use super::limits;
use super::yaml::At;
use crate::gf2::{Form, Polynomial};
use crate::soc::Architecture;

pub(super) const VERSION: u32 = 1;

pub(crate) fn schema() -> serde_json::Value {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    settings.into_generator().into_root_schema_for::<Spec>().to_value()
}

pub(super) type Text = At<String>;

/// A number that keeps its digits, so that it stays exact.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Decimal(#[schemars(with = "f64", range(min = 0))] pub String);

/// A number or text, as written.
#[derive(Deserialize, JsonSchema)]
pub(super) struct Scalar(#[schemars(schema_with = "scalar")] pub String);

fn scalar(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": ["string", "integer", "boolean", "null"] })
}

fn one_or_more<T: JsonSchema>(generator: &mut SchemaGenerator) -> Schema {
    let one = generator.subschema_for::<T>();
    json_schema!({ "anyOf": [one, { "type": "array", "items": one, "minItems": 1 }] })
}

fn signals(generator: &mut SchemaGenerator) -> Schema {
    let one = json_schema!({ "anyOf": [{ "type": "string" }, Signal::json_schema(generator)] });
    json_schema!({ "anyOf": [one, { "type": "array", "items": one }] })
}

/// A system-on-chip, described for socdft.
// The required keys are options so that the rest is still checked when one is missing.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "socdft spec")]
pub(super) struct Spec {
    /// The version of this format.
    #[schemars(required, range(min = 1, max = VERSION))]
    pub version: Option<u32>,
    /// Starts the name of every generated module.
    #[schemars(required)]
    pub name: Option<Text>,
    /// The test access mechanism.
    #[schemars(required)]
    pub tam: Option<Tam>,
    /// The most that tests may draw together, in the unit of their `power`.
    pub power_limit: Option<At<Decimal>>,
    /// The cores to wrap and test.
    #[schemars(required, length(min = 1, max = limits::CORES))]
    pub cores: Option<Vec<At<Core>>>,
    /// Lists of cores or instances of which no two are under test together.
    #[serde(default)]
    #[schemars(inner(length(min = 2)))]
    pub conflicts: Vec<At<Vec<Text>>>,
    /// Functional wiring. What it leaves open becomes a pin of the chip.
    #[serde(default)]
    pub connections: At<Vec<Connection>>,
    /// Library cells to use in place of the generated ones.
    #[serde(default)]
    pub cells: Cells,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Tam {
    /// The wires into the chip. As many lead out.
    #[schemars(range(min = 1, max = limits::TAM_WIDTH))]
    pub width: u32,
    /// How the wires reach the cores.
    #[serde(default)]
    pub architecture: Architecture,
    /// Retiming stages behind the input pins, and as many before the output pins.
    #[serde(default)]
    #[schemars(range(max = limits::PIPELINE))]
    pub pipeline: u32,
}

/// A core, described by counts or by its RTL.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Core {
    /// Names the core's wrapper, and its instance if it has only one.
    pub name: Text,
    /// Makes this many instances: `<name>_0`, `<name>_1` and so on.
    #[schemars(range(min = 1, max = limits::INSTANCES.most))]
    pub count: Option<At<u32>>,
    /// Makes an instance of each of these names.
    #[schemars(length(min = 1))]
    pub instances: Option<At<Vec<Text>>>,
    /// The TAM wires that each of its scan tests takes. By default the planner chooses.
    #[schemars(range(min = 1, max = limits::TAM_WIDTH))]
    pub width: Option<At<u32>>,

    /// By counts: the functional input bits.
    #[schemars(range(max = limits::PORT_WIDTH))]
    pub inputs: Option<At<u32>>,
    /// By counts: the functional output bits.
    #[schemars(range(max = limits::PORT_WIDTH))]
    pub outputs: Option<At<u32>>,
    /// By counts: the bidirectional bits.
    #[schemars(range(max = limits::PORT_WIDTH))]
    pub bidirs: Option<At<u32>>,
    /// By counts: the length of each scan chain.
    #[schemars(length(max = limits::CHAINS_OF_CORE))]
    #[schemars(inner(range(min = 1, max = limits::CHAIN_LENGTH)))]
    pub scan_chains: Option<At<Vec<u32>>>,

    /// The Verilog from which the ports are read.
    pub rtl: Option<At<Rtl>>,
    /// With `rtl`: the clock inputs.
    pub clocks: Option<At<Vec<Text>>>,
    /// With `rtl`: the reset inputs.
    pub resets: Option<At<Vec<Reset>>>,
    /// With `rtl`: inputs that are active while the wrapper has taken the core over.
    #[serde(default)]
    #[schemars(schema_with = "signals")]
    pub test_mode: Option<At<Vec<Signal>>>,
    /// With `rtl`: the scan ports.
    pub scan: Option<At<Scan>>,
    /// With `rtl`: the bidirectional ports. By default, every `x_i`, `x_o`, `x_oe` triple.
    pub bidirectional: Option<At<Vec<Bidir>>>,

    /// Options of boundary cells, by port. A core by counts has `data_in` and `data_out`.
    #[serde(default)]
    pub ports: IndexMap<Text, PortOptions>,
    /// The tests. A core with none is only wrapped.
    #[serde(default)]
    pub tests: At<Vec<At<Test>>>,
    /// The LFSR and MISR that tests with `random_patterns` use.
    pub bist: Option<At<Bist>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Rtl {
    /// Verilog or SystemVerilog files in the order of compilation, relative to the spec.
    #[schemars(length(min = 1))]
    pub files: Vec<Text>,
    /// The core's module.
    pub top: Text,
    /// Values for its parameters: integers, booleans, sized literals such as "32'h10", or strings.
    #[serde(default)]
    pub parameters: IndexMap<Text, At<Scalar>>,
    /// Macros and their text. They hold for all cores, which compile together.
    #[serde(default)]
    pub defines: IndexMap<Text, At<Scalar>>,
    /// Folders to search for included files, relative to the spec.
    #[serde(default)]
    pub include_dirs: Vec<Text>,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Level {
    #[default]
    High,
    Low,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Reset {
    /// An input of one bit.
    pub port: Text,
    /// The level that resets: `high` or `low`.
    pub active: Level,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Signal {
    /// An input of one bit.
    pub port: Text,
    /// The level at which it is active. High by default.
    #[serde(default)]
    pub active: Level,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Scan {
    /// The input that makes the chains shift, or several.
    #[schemars(schema_with = "signals")]
    pub enable: At<Vec<Signal>>,
    /// The scan chains.
    #[serde(default)]
    #[schemars(length(max = limits::CHAINS_OF_CORE))]
    pub chains: Vec<At<Chain>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Chain {
    /// The input at which it starts: a port, or a bit such as "si[3]".
    #[serde(rename = "in")]
    pub input: Text,
    /// The output at which it ends: a port, or a bit such as "so[3]".
    #[serde(rename = "out")]
    pub output: Text,
    /// The flip-flops in it.
    #[schemars(range(min = 1, max = limits::CHAIN_LENGTH))]
    pub length: u32,
    /// The one of `clocks` that shifts it. By default the only one.
    pub clock: Option<Text>,
    /// The clock edge on which it shifts. Rising by default.
    #[serde(default)]
    pub edge: Edge,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Edge {
    #[default]
    Rising,
    Falling,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Bidir {
    /// The input from the pad.
    #[serde(rename = "in")]
    pub input: Text,
    /// The output to the pad, as wide as `in`.
    #[serde(rename = "out")]
    pub output: Text,
    /// The output that turns the driver on: one bit, or as wide as `in`.
    pub enable: Text,
    /// The level of `enable` that drives. High by default.
    #[serde(default)]
    pub active: Level,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PortOptions {
    /// The value that WS_SAFE drives: an integer or a sized literal.
    pub safe: Option<At<Scalar>>,
    /// Adds an update stage, so that the cells' outputs hold while they shift.
    #[serde(default)]
    pub update: bool,
    /// `false` lets the port through the wrapper with no cells.
    pub wrap: Option<bool>,
}

/// A test, with one of `patterns`, `cycles` and `random_patterns`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Test {
    /// Names the test within its core.
    pub name: Text,
    /// A scan test: this many patterns from the tester, over the TAM.
    #[schemars(range(min = 1, max = limits::PATTERNS))]
    pub patterns: Option<u64>,
    /// With `patterns`: `false` shifts only the boundary cells.
    pub scan: Option<At<bool>>,
    /// The core's own self-test, which runs for this many cycles.
    #[schemars(range(min = 1, max = limits::CYCLES.most))]
    pub cycles: Option<u64>,
    /// With `cycles` and `rtl`: the input bit that is high while it runs.
    pub start: Option<Text>,
    /// With `cycles` and `rtl`: the output bit that is high at the end if it passed.
    pub pass: Option<Text>,
    /// This many patterns from an LFSR in the wrapper, with the responses into a MISR.
    #[schemars(range(min = 1, max = limits::PATTERNS))]
    pub random_patterns: Option<u64>,
    /// What it draws while it runs, in any unit. Zero by default.
    pub power: Option<At<Decimal>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Bist {
    /// The wrapper chains. By default the core's scan chains plus one, at most the MISR's width.
    #[schemars(range(min = 1, max = *Polynomial::DEGREES.end()))]
    pub chains: Option<At<u32>>,
    /// The pattern generator.
    #[serde(default)]
    pub lfsr: Lfsr,
    /// The signature register.
    #[serde(default)]
    pub misr: Misr,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Lfsr {
    /// Its stages. By default the polynomial's degree, or 32.
    #[schemars(range(min = *Polynomial::DEGREES.start(), max = *Polynomial::DEGREES.end()))]
    pub width: Option<u32>,
    /// Its feedback, as in "x^4 + x + 1". By default a primitive polynomial.
    pub polynomial: Option<Text>,
    /// Where its XOR gates sit.
    #[serde(default)]
    pub form: Form,
    /// Its first state, which is not zero: an integer or a sized literal.
    pub seed: Option<At<Scalar>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Misr {
    /// Its stages. By default the polynomial's degree, or 32.
    #[schemars(range(min = *Polynomial::DEGREES.start(), max = *Polynomial::DEGREES.end()))]
    pub width: Option<u32>,
    /// Its feedback, as in "x^4 + x + 1". By default a primitive polynomial.
    pub polynomial: Option<Text>,
    /// Where its XOR gates sit.
    #[serde(default)]
    pub form: Form,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Connection {
    /// The driver: `instance.port` or a chip pin, with an optional select, or a constant.
    pub from: At<Scalar>,
    /// What it drives: `instance.port` or a chip pin, with an optional select, or a list of them.
    #[schemars(schema_with = "one_or_more::<String>")]
    pub to: Vec<Text>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Cells {
    /// Has the ports `clk`, `enable` and `clk_out`.
    pub clock_gate: Option<At<Cell>>,
    /// Has the ports `clk0`, `clk1`, `select` and `clk_out`.
    pub clock_mux: Option<At<Cell>>,
    /// Has the ports `clk`, `d` and `q`, and is transparent while `clk` is low.
    pub lockup_latch: Option<At<Cell>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Cell {
    /// The library cell.
    pub module: Text,
    /// Its name for each of our ports. One that is left out keeps our name.
    #[serde(default)]
    pub ports: IndexMap<Text, Text>,
    /// The level, 0 or 1, of each of its other inputs.
    #[serde(default)]
    pub tie: IndexMap<Text, At<Scalar>>,
    /// Its simulation model, relative to the spec.
    #[serde(default)]
    pub files: Vec<Text>,
}
