//! The keys of frequencies and clock domains.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Decimal, Text};
use crate::spec::limits;
use crate::spec::yaml::At;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Tester {
    /// Its cycles a second, with the unit, as in "100 MHz".
    pub frequency: Text,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct FrequencyRange {
    /// The lowest frequency, as in "10 MHz".
    pub min: Option<Text>,
    /// The highest frequency, as in "100 MHz".
    pub max: Option<Text>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct ClockDomain {
    /// Names the domain within its core.
    pub name: Text,
    /// Its functional frequency, as in "200 MHz".
    pub frequency: Text,
    /// A label that domains share if one clock is divided for them all. By default its own name.
    pub physical_clock: Option<Text>,
    /// What it draws while it shifts at the tester's frequency. Zero by default.
    pub power: Option<At<Decimal>>,
    /// The frequencies at which it may shift. By default any.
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

    /// With `rtl`: the one of the core's `clocks` that is this domain's.
    pub clock: Option<Text>,
    /// With `rtl`: the scan enable of its chains. By default the core's only one.
    pub scan_enable: Option<Text>,
    /// With `rtl`: its ports with boundary cells. A `*` stands for any characters.
    pub ports: Option<At<Vec<Text>>>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(in crate::spec) enum Launch {
    Shift,
    Capture,
}
