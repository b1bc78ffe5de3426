//! Where an SoC was read from, and what the command line changed in it.

use std::path::PathBuf;

use super::{Architecture, Control, Discipline};
use crate::units::{Power, PowerLimit};

/// Where the SoC was read from.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub spec: PathBuf,
    /// Already applied to the SoC.
    pub overrides: Overrides,
}

/// What the command line changed in the spec.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Overrides {
    pub tam_width: Option<u32>,
    /// `Some(None)` lifts the spec's limit.
    pub power_limit: Option<Option<Power>>,
    pub architecture: Option<Architecture>,
    pub discipline: Option<Discipline>,
    pub control: Option<Control>,
    /// Keeps the hierarchy of an ITC'02 file.
    pub hierarchy: bool,
}

impl Overrides {
    /// The flags that ask for these overrides, each behind a space.
    pub fn flags(&self) -> String {
        [
            self.architecture.map(|tam| format!(" --tam {}", tam.name())),
            self.tam_width.map(|width| format!(" --tam-width {width}")),
            self.power_limit.map(|power| format!(" --power-limit {}", PowerLimit(power))),
            self.discipline.map(|it| format!(" --discipline {}", it.name())),
            self.control.map(|it| format!(" --control {}", it.name())),
            self.hierarchy.then(|| " --hierarchy".into()),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}
