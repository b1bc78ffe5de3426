//! How many faults a test detects.

use serde::{Deserialize, Serialize};

/// Collapsed faults, by what became of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, expecting = "a coverage")]
pub(crate) struct Coverage {
    pub faults: u64,
    pub detected: u64,
    /// Proved to change nothing.
    pub redundant: u64,
    /// Proved to have no test, but perhaps only for what a test holds still or cannot see.
    pub blocked: u64,
    pub aborted: u64,
}

impl Coverage {
    /// The detected share of the faults that are not redundant, rounded down.
    pub fn percentage(&self) -> String {
        let counted = u128::from(self.faults.saturating_sub(self.redundant));
        let hundredths =
            (10_000 * u128::from(self.detected)).checked_div(counted).unwrap_or(10_000);
        format!("{}.{:02}%", hundredths / 100, hundredths % 100)
    }
}
