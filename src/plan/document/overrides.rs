//! What `plan.json` records of the command line, under the names of its flags.

use serde::{Deserialize, Serialize};

use super::is_default;
use crate::soc::{Architecture, Control, Discipline, Overrides};
use crate::units::PowerLimit;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(expecting = "the overrides")]
pub(super) struct OverridesEntry {
    #[serde(skip_serializing_if = "is_default")]
    tam: Option<Architecture>,
    #[serde(skip_serializing_if = "is_default")]
    tam_width: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    power_limit: Option<PowerLimit>,
    #[serde(skip_serializing_if = "is_default")]
    discipline: Option<Discipline>,
    #[serde(skip_serializing_if = "is_default")]
    control: Option<Control>,
    #[serde(default, skip_serializing_if = "is_default")]
    hierarchy: bool,
}

impl From<Overrides> for OverridesEntry {
    fn from(overrides: Overrides) -> Self {
        let Overrides { architecture: tam, tam_width, power_limit, discipline, control, hierarchy } =
            overrides;
        Self {
            tam,
            tam_width,
            power_limit: power_limit.map(PowerLimit),
            discipline,
            control,
            hierarchy,
        }
    }
}

impl From<OverridesEntry> for Overrides {
    fn from(entry: OverridesEntry) -> Self {
        let OverridesEntry { tam, tam_width, power_limit, discipline, control, hierarchy } = entry;
        let power_limit = power_limit.map(|limit| limit.0);
        Self { architecture: tam, tam_width, power_limit, discipline, control, hierarchy }
    }
}
