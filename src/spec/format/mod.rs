//! The keys of a spec: the one source of the JSON Schema, of the check of keys, types and ranges,
//! and of the help for a missing key. The doc comments are what an editor shows.
//!
//! To add a key, add a field here and give it its meaning in `check/`. Wrap a value in [`At`] if
//! an error may have to point at it.

mod access;
mod clocking;
mod core;
mod jtag;
mod memory;
mod rules;
mod self_testing;

use indexmap::IndexMap;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;

pub(super) use self::access::*;
pub(super) use self::clocking::*;
pub(super) use self::core::*;
pub(super) use self::jtag::*;
pub(super) use self::memory::*;
pub(super) use self::rules::*;
pub(super) use self::self_testing::*;
use super::limits;
use super::yaml::At;
use crate::soc::{Architecture, BusProtocol};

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
    /// An IEEE 1149.1 test access port, in place of the pins of the serial port and the sequencer.
    pub jtag: Option<At<Jtag>>,
    /// The tester. Needed as soon as the spec has a frequency.
    pub tester: Option<Tester>,
    /// The most that tests may draw together, in the unit of their `power`.
    pub power_limit: Option<At<Decimal>>,
    /// The cores to wrap and test. Required, unless there are `memories`.
    #[schemars(length(min = 1, max = limits::CORES))]
    pub cores: Option<Vec<At<Core>>>,
    /// The memories to wrap, test and repair.
    #[serde(default)]
    #[schemars(length(max = limits::CORES))]
    pub memories: At<Vec<At<Memory>>>,
    /// Lists of cores, instances or tests (`core.test`) of which no two are under test together.
    #[serde(default)]
    #[schemars(inner(length(min = 2)))]
    pub conflicts: Vec<At<Vec<Text>>>,
    /// For a core, an instance or a test, the only ones that may run beside it.
    #[serde(default)]
    pub compatible: IndexMap<Text, Vec<Text>>,
    /// Lists of cores, instances or tests, each of which ends before the next starts.
    #[serde(default)]
    #[schemars(inner(length(min = 2)))]
    pub precedence: Vec<At<Vec<Text>>>,
    /// What tests share, besides wires and power.
    #[serde(default)]
    pub resources: Vec<Resource>,
    /// The most test pins: the chip's control pins, the TAM both ways, and the tests' `control_pins`.
    pub pin_limit: Option<At<u32>>,
    /// The most bits of all the patterns that top up hybrid self-tests over the TAM.
    #[schemars(range(max = limits::CYCLES.most))]
    pub stored_pattern_limit: Option<At<u64>>,
    /// How the tests are scheduled.
    #[serde(default)]
    pub schedule: Schedule,
    /// Functional wiring. What it leaves open becomes a pin of the chip.
    #[serde(default)]
    pub connections: At<Vec<Connection>>,
    /// Functional wiring with several drivers.
    #[serde(default)]
    pub functional_buses: At<Vec<FunctionalBus>>,
    /// Lets the planner compress the stimuli of generated patterns.
    pub compression: Option<At<Compression>>,
    /// Library cells to use in place of the generated ones.
    #[serde(default)]
    pub cells: Cells,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Tam {
    /// The wires into the chip. As many lead out. In a packet TAM, the width of the bus.
    #[schemars(range(min = 1, max = limits::TAM_WIDTH))]
    pub width: At<u32>,
    /// How the wires reach the cores.
    #[serde(default)]
    pub architecture: Architecture,
    /// Retiming stages behind the input pins, and as many before the output pins.
    #[serde(default)]
    #[schemars(range(max = limits::PIPELINE))]
    pub pipeline: u32,
    /// A bus or rail may run at the tester's rate over this power of two. 1 by default.
    #[schemars(range(min = 1, max = limits::DIVIDER))]
    pub slowest: Option<At<u32>>,
    /// A bus or rail may run at the tester's rate times this power of two. 1 by default.
    #[schemars(range(min = 1, max = limits::MULTIPLIER))]
    pub fastest: Option<At<u32>>,
    /// The most wires of all buses together. By default `width`, and half more if they may be slow.
    #[schemars(range(min = 1, max = limits::INTERNAL_WIRES))]
    pub internal_wires: Option<At<u32>>,
    /// The most flip-flops that the converters of all mega-cores may buffer data in.
    pub converter_flip_flops: Option<u64>,
    /// The bus of a packet TAM.
    pub packet: Option<At<Packet>>,
    /// What a transparent TAM may add.
    pub transparent: Option<At<Transparent>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Packet {
    /// The protocol of the cores' bus ports.
    #[serde(default)]
    pub protocol: BusProtocol,
    /// The bus runs at the scan rate times this power of two. 1 by default.
    #[schemars(range(min = 1, max = limits::MULTIPLIER))]
    pub rate: Option<At<u32>>,
    /// Whether stimuli and responses take turns. True by default; false needs `axi4_lite`.
    pub shared: Option<At<bool>>,
    /// The most bus words that all buffers may hold together. By default 5 a core, or 9 if `asynchronous`.
    #[schemars(range(max = limits::BUFFER_WORDS))]
    pub buffer_words: Option<At<u64>>,
    /// A core shifts in n out of 2^divider_bits scan cycles. 4 by default.
    #[schemars(range(max = limits::DIVIDER.ilog2()))]
    pub divider_bits: Option<u32>,
    /// Whether the bus has a clock of its own, unrelated to `wrck`.
    #[serde(default)]
    pub asynchronous: bool,
    /// The address of the first core's port: a multiple of 0x400. 0x40000000 by default.
    pub base_address: Option<At<u32>>,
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
    /// Has the ports `clk`, `d` and `q`: two flip-flops in a row, on the rising edge.
    pub synchronizer: Option<At<Cell>>,
    /// Has the ports `clk`, `scan_enable`, `scan_in`, `d` and `q`, on the rising edge.
    pub scan_flip_flop: Option<At<Cell>>,
    /// A `scan_flip_flop` with an asynchronous `rst_n`.
    pub scan_flip_flop_reset: Option<At<Cell>>,
    /// A `scan_flip_flop` with an asynchronous `set_n`.
    pub scan_flip_flop_set: Option<At<Cell>>,
    /// A `scan_flip_flop` with an asynchronous `rst_n` and `set_n`.
    pub scan_flip_flop_reset_set: Option<At<Cell>>,
    /// A `scan_flip_flop` on the falling edge.
    pub scan_flip_flop_falling: Option<At<Cell>>,
    /// A `scan_flip_flop` on the falling edge, with an asynchronous `rst_n`.
    pub scan_flip_flop_falling_reset: Option<At<Cell>>,
    /// A `scan_flip_flop` on the falling edge, with an asynchronous `set_n`.
    pub scan_flip_flop_falling_set: Option<At<Cell>>,
    /// A `scan_flip_flop` on the falling edge, with an asynchronous `rst_n` and `set_n`.
    pub scan_flip_flop_falling_reset_set: Option<At<Cell>>,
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
