//! The keys of a memory.

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;

use super::{Decimal, Rtl, Scalar, Signal, Text, one_or_more};
use crate::spec::limits;
use crate::spec::yaml::At;

fn signal(generator: &mut SchemaGenerator) -> Schema {
    json_schema!({ "anyOf": [{ "type": "string" }, Signal::json_schema(generator)] })
}

/// A memory, described by its size or by the cycles of its stages.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Memory {
    /// Names the memory's wrapper, and its instance if it has only one.
    pub name: Text,
    /// Makes this many instances: `<name>_0`, `<name>_1` and so on.
    #[schemars(range(min = 1, max = limits::INSTANCES.most))]
    pub count: Option<At<u32>>,
    /// Makes an instance of each of these names.
    #[schemars(length(min = 1))]
    pub instances: Option<At<Vec<Text>>>,
    /// All memories that give this name share one controller and one wrapper, and are tested at once.
    pub controller: Option<Text>,

    /// Its words, without the spares.
    #[schemars(range(min = 1, max = limits::WORDS))]
    pub words: Option<At<u64>>,
    /// The bits of a word, without the spares.
    #[schemars(range(min = 1, max = limits::WORD_BITS))]
    pub width: Option<At<u32>>,
    /// What its ports do. `1rw` by default.
    pub ports: Option<At<MemoryPorts>>,
    /// The rising edges from a read's address to its data. 1 by default.
    #[schemars(range(min = 1, max = limits::READ_LATENCY))]
    pub read_latency: Option<At<u32>>,
    /// The bits that each bit of the write mask enables. By default there is no mask.
    #[schemars(range(min = 1, max = limits::WORD_BITS))]
    pub write_mask: Option<At<u32>>,
    /// The words in one row of cells: a power of two. 1 by default.
    #[schemars(range(min = 1, max = limits::WORDS))]
    pub words_per_row: Option<At<u32>>,
    /// Rows that can replace others. Their addresses follow the last word's.
    #[schemars(range(max = limits::SPARES))]
    pub spare_rows: Option<At<u32>>,
    /// Bits that can replace one bit of every word. They are the high bits of the macro's data.
    #[schemars(range(max = limits::SPARES))]
    pub spare_columns: Option<At<u32>>,
    /// The macro's Verilog. By default it gets a stand-in.
    pub rtl: Option<At<Rtl>>,
    /// The macro's pins, for each port. By default they are named as OpenRAM names them.
    #[serde(default)]
    #[schemars(schema_with = "one_or_more::<MemoryPins>")]
    pub pins: Option<At<Vec<MemoryPins>>>,
    /// `false` gives its ports no boundary cells.
    pub wrap: Option<At<bool>>,
    /// A March test by its name, or in notation such as "any(w0); up(r0,w1); down(r1,w0)". March C- by default.
    pub march: Option<Text>,
    /// The test runs once for each: `solid` (default), `checkerboard`, `row_stripe`, `column_stripe`,
    /// `intra_word`, or bits such as "0011" that are repeated across the word.
    #[schemars(length(min = 1, max = limits::BACKGROUNDS))]
    pub backgrounds: Option<At<Vec<Text>>>,

    /// Pauses, in which cells that leak lose their data.
    pub retention: Option<At<Retention>>,
    /// What each instance draws in a stage that has no `power` of its own. Zero by default.
    pub power: Option<At<Decimal>>,
    /// The first stage.
    pub test: Option<At<Stage>>,
    /// The stage that allocates spares, after a failing test.
    pub repair: Option<At<Stage>>,
    /// The test after a repair. It takes its `cycles` and `power` from `test` by default.
    pub retest: Option<At<Stage>>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
pub(in crate::spec) enum MemoryPorts {
    /// One that reads and writes.
    #[serde(rename = "1rw")]
    Single,
    /// Port 0 writes, and port 1 reads.
    #[serde(rename = "1r1w")]
    Split,
    /// Port 0 reads and writes, and port 1 reads.
    #[serde(rename = "1rw1r")]
    SecondReads,
    /// Both read and write.
    #[serde(rename = "2rw")]
    Dual,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct MemoryPins {
    /// By default `clk0` or `clk1`. Two ports may have the same.
    pub clock: Option<Text>,
    /// Starts an access. By default `csb0` or `csb1`, active low.
    #[serde(default)]
    #[schemars(schema_with = "signal")]
    pub select: Option<Signal>,
    /// Makes it a write. By default `web0` or `web1`, active low.
    #[serde(default)]
    #[schemars(schema_with = "signal")]
    pub write: Option<Signal>,
    /// Enables the lanes of a write. By default `wmask0` or `wmask1`.
    #[serde(default)]
    #[schemars(schema_with = "signal")]
    pub mask: Option<Signal>,
    /// Enables each spare column in a write. By default `spare_wen0` or `spare_wen1`.
    #[serde(default)]
    #[schemars(schema_with = "signal")]
    pub spare_write: Option<Signal>,
    /// By default `addr0` or `addr1`.
    pub address: Option<Text>,
    /// By default `din0` or `din1`.
    pub data_in: Option<Text>,
    /// By default `dout0` or `dout1`.
    pub data_out: Option<Text>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Retention {
    /// The least length of a pause: tester cycles, or a time such as `10 ms`.
    pub pause: At<Scalar>,
    /// `true` makes every pause exactly that long.
    pub fixed: Option<At<bool>>,
    /// The greatest length of a pause. By default there is none.
    pub longest: Option<At<Scalar>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Stage {
    /// Without `words`: its cycles, or those of each block between pauses.
    #[serde(default)]
    #[schemars(schema_with = "one_or_more::<u64>")]
    pub cycles: Option<At<Vec<At<u64>>>>,
    /// What each instance draws: one power, or one for each block.
    #[serde(default)]
    #[schemars(schema_with = "one_or_more::<Decimal>")]
    pub power: Option<At<Vec<At<Decimal>>>>,
    /// The chance that it passes if it is run, from 0 to 1. 1 by default.
    pub pass_probability: Option<At<Decimal>>,
}
