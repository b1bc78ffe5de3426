//! The keys of the test access port.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::spec::yaml::At;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::spec) struct Jtag {
    /// What IDCODE reads: 4 bits of version, 16 of part number, 11 of manufacturer, and a 1.
    pub idcode: At<u32>,
    /// Gives each functional pin a cell, for EXTEST and SAMPLE/PRELOAD.
    pub boundary_scan: Option<At<bool>>,
}
