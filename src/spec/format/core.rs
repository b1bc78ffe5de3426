//! The keys of a core.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;

use super::{
    ClockDomain, Decimal, Detection, FrequencyRange, Launch, Scalar, SelfTesting, Text, Wrapping,
    signals,
};
use crate::bist::Options as LogicBist;
use crate::gf2::{Form, Polynomial};
use crate::soc::SecondVector;
use crate::spec::limits;
use crate::spec::yaml::At;

/// A core, described by counts, by its RTL or by a netlist.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Core {
    /// Names the core's wrapper, and its instance if it has only one.
    pub name: Text,
    /// Makes this many instances: `<name>_0`, `<name>_1` and so on.
    #[schemars(range(min = 1, max = limits::INSTANCES.most))]
    pub count: Option<At<u32>>,
    /// Makes an instance of each of these names.
    #[schemars(length(min = 1))]
    pub instances: Option<At<Vec<Text>>>,
    /// The instance that it lies inside. The two are never under test together.
    pub parent: Option<Text>,
    /// The TAM wires that each of its scan tests takes. By default the planner chooses.
    #[schemars(range(min = 1, max = limits::INTERNAL_WIRES))]
    pub width: Option<At<u32>>,
    /// The frequencies at which its chains may shift. By default any.
    pub shift_frequency: Option<At<FrequencyRange>>,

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
    /// By counts: the flip-flops of a soft core, whose chains the planner chooses.
    #[schemars(range(min = 1, max = limits::CHAIN_LENGTH))]
    pub scan_flip_flops: Option<At<u32>>,

    /// The Verilog from which the ports are read.
    pub rtl: Option<At<Rtl>>,
    /// With `rtl`: has Yosys synthesise it, and inserts scan into the result.
    pub synthesize: Option<At<bool>>,
    /// A `.bench` file or Yosys's JSON to insert scan into, relative to the spec.
    pub netlist: Option<Text>,
    /// With `synthesize` or `netlist`: the Verilog files of modules that stay as they are, such as memories.
    pub black_boxes: Option<At<Vec<Text>>>,
    /// With `rtl`: the clock inputs. Those of a netlist are found, and need not be listed.
    pub clocks: Option<At<Vec<Text>>>,
    /// With `rtl`: the reset inputs. Those of a netlist are found, and need not be listed.
    pub resets: Option<At<Vec<Reset>>>,
    /// With `rtl`: inputs that are active while the wrapper has taken the core over.
    #[serde(default)]
    #[schemars(schema_with = "signals")]
    pub test_mode: Option<At<Vec<Signal>>>,
    /// With `rtl`: the scan ports.
    pub scan: Option<At<Scan>>,
    /// With `rtl`: the bidirectional ports. By default, every `x_i`, `x_o`, `x_oe` triple.
    pub bidir_ports: Option<At<Vec<Bidir>>>,

    /// Makes it a multi-frequency core, with these clock domains.
    #[schemars(length(min = 1, max = limits::DOMAINS))]
    pub clock_domains: Option<At<Vec<At<ClockDomain>>>>,
    /// With `clock_domains`: lists of domains of which no two may capture together.
    #[schemars(inner(length(min = 2)))]
    pub hazards: Option<At<Vec<At<Vec<Text>>>>>,
    /// With `clock_domains`: the most by which a shift clock divides the tester's. 64 by default.
    #[schemars(range(min = 1, max = limits::DIVIDER))]
    pub slowest_shift: Option<At<u32>>,
    /// Makes it a hard mega-core, which has a TAM and a test of its own.
    pub mega_core: Option<At<MegaCore>>,
    /// Generates the core as a block that tests itself with its own registers.
    pub self_testing: Option<At<SelfTesting>>,

    /// `light` leaves out the cells that its neighbours' can stand in for; `auto` does if that saves most.
    pub wrapper: Option<At<Wrapping>>,
    /// Where its inputs get the second vector of a two-pattern test. From `producers` by default.
    pub second_vector: Option<At<SecondVector>>,
    /// Options of boundary cells, by port. A core by counts has `data_in` and `data_out`.
    #[serde(default)]
    pub ports: IndexMap<Text, PortOptions>,
    /// The tests. A core with none is only wrapped.
    #[serde(default)]
    pub tests: At<Vec<At<Test>>>,
    /// The LFSR and MISR in its wrapper, which tests with `random_patterns` use.
    pub wrapper_bist: Option<At<Bist>>,
}

impl Core {
    /// Whether socdft is to insert its scan chains.
    pub fn has_gates(&self) -> bool {
        self.netlist.is_some() || (self.rtl.is_some() && self.synthesize.as_deref() == Some(&true))
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Rtl {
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
pub(in crate::spec) enum Level {
    #[default]
    High,
    Low,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Reset {
    /// An input of one bit.
    pub port: Text,
    /// The level that resets: `high` or `low`.
    pub active: Level,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Signal {
    /// An input of one bit.
    pub port: Text,
    /// The level at which it is active. High by default.
    #[serde(default)]
    pub active: Level,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Scan {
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
pub(in crate::spec) struct Chain {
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
pub(in crate::spec) enum Edge {
    #[default]
    Rising,
    Falling,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Bidir {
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
pub(in crate::spec) struct PortOptions {
    /// The value that WS_SAFE drives: an integer or a sized literal.
    pub safe: Option<At<Scalar>>,
    /// Adds an update stage, so that the cells' outputs hold while they shift.
    #[serde(default)]
    pub update: bool,
    /// `false` lets the port through the wrapper with no cells.
    pub wrap: Option<bool>,
}

/// A test, with one of `patterns`, `faults`, `stil`, `cycles`, `logic_bist` and `random_patterns`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Test {
    /// Names the test within its core.
    pub name: Text,
    /// A scan test: this many patterns from the tester, over the TAM.
    #[schemars(range(min = 1, max = limits::PATTERNS))]
    pub patterns: Option<u64>,
    /// A scan test whose patterns are generated to detect these faults of the core's netlist.
    pub faults: Option<At<Faults>>,
    /// With `faults`: what goes into the bits that no fault needs. `random` by default.
    pub fill: Option<At<Fill>>,
    /// With `faults`: the test with `logic_bist` whose undetected faults are the only ones aimed at.
    pub top_up: Option<Text>,
    /// A self-test that is generated for the core's netlist.
    pub logic_bist: Option<At<LogicBist>>,
    /// A scan test whose patterns and responses are in this STIL file, relative to the spec.
    pub stil: Option<Text>,
    /// With `patterns`: `false` shifts only the boundary cells.
    pub scan: Option<At<bool>>,
    /// With `patterns`: what launches a transition: a first `capture` (broadside), or with
    /// `clock_domains` the last `shift`. By default nothing.
    pub launch: Option<At<Launch>>,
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
    /// The further pins that it needs while it runs, out of `pin_limit`.
    pub control_pins: Option<At<u32>>,
    /// The chance that it fails, from 0 to 1.
    pub defect_probability: Option<At<Decimal>>,
    /// With `patterns`: how soon it fails, if it does. By default every pattern is as likely.
    pub detection: Option<At<Vec<At<Detection>>>>,
}

impl Test {
    /// Of a core with no clock domains.
    pub fn is_two_pattern(&self) -> bool {
        self.launch.is_some() || matches!(self.faults.as_deref(), Some(Faults::Transition))
    }
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::spec) enum Faults {
    StuckAt,
    Transition,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::spec) enum Fill {
    Random,
    LowPower,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Bist {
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
pub(in crate::spec) struct Lfsr {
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
pub(in crate::spec) struct Misr {
    /// Its stages. By default the polynomial's degree, or 32.
    #[schemars(range(min = *Polynomial::DEGREES.start(), max = *Polynomial::DEGREES.end()))]
    pub width: Option<u32>,
    /// Its feedback, as in "x^4 + x + 1". By default a primitive polynomial.
    pub polynomial: Option<Text>,
    /// Where its XOR gates sit.
    #[serde(default)]
    pub form: Form,
}

/// A hard mega-core, with either `width` and `cycles` or `manifest`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct MegaCore {
    /// By counts: the wires of its inner TAM.
    #[schemars(range(min = 1, max = limits::TAM_WIDTH))]
    pub width: Option<At<u32>>,
    /// By counts: the cycles that its test takes on its inner TAM.
    #[schemars(range(min = 1, max = limits::CYCLES.most))]
    pub cycles: Option<At<u64>>,
    /// The `manifest.json` of a chip that socdft generated, relative to the spec.
    pub manifest: Option<Text>,
    /// With `manifest`: that chip's spec. By default the file of its name beside this spec.
    pub spec: Option<Text>,
    /// What its test draws at the tester's rate. By default a generated chip's peak, or zero.
    pub power: Option<At<Decimal>>,
    /// The chance that its test fails, from 0 to 1.
    pub defect_probability: Option<At<Decimal>>,
}
