//! What is known of each self-test that is generated: its figures, and how its coverage grows.

use itertools::Itertools;

use super::grouped;
use crate::bist::Summary;
use crate::soc::Soc;

/// The plot's corners within its picture.
const LEFT: f64 = 50.0;
const RIGHT: f64 = 850.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 150.0;

pub(super) struct SelfTest<'a> {
    pub core: &'a str,
    pub rows: Vec<(&'static str, String)>,
    pub curve: Option<Curve>,
}

/// The share of the faults that are not redundant, over the logarithm of the patterns.
pub(super) struct Curve {
    /// Its place, and what it stands for.
    pub points: Vec<(i64, i64, String)>,
    pub patterns: String,
}

pub(super) fn all(soc: &Soc) -> Vec<SelfTest<'_>> {
    let tests = soc.cores.iter().filter_map(|core| {
        let (rows, curve) = match core.logic_bist() {
            Some(summary) => (summary.rows(), Curve::of(summary)),
            None => (vec![("self-testing", core.self_testing.as_ref()?.summary())], None),
        };
        Some(SelfTest { core: &core.name, rows, curve })
    });
    tests.collect()
}

impl Curve {
    fn of(summary: &Summary) -> Option<Self> {
        let patterns = summary.curve.last().filter(|last| last.0 > 1)?.0;
        let faults = (summary.coverage.faults - summary.coverage.redundant).max(1);
        let point = |&(count, found): &(u64, u64)| {
            let (along, share) =
                ((count as f64).log(patterns as f64), found as f64 / faults as f64);
            let (x, y) = (LEFT + along * (RIGHT - LEFT), BOTTOM - share * (BOTTOM - TOP));
            let [count, found, faults] = [count, found, faults].map(grouped);
            (
                x.round() as i64,
                y.round() as i64,
                format!("{found} of {faults} faults by pattern {count}"),
            )
        };
        Some(Self {
            points: summary.curve.iter().map(point).collect(),
            patterns: grouped(patterns),
        })
    }

    pub fn line(&self) -> String {
        self.points.iter().map(|(x, y, _)| format!("{x},{y}")).join(" ")
    }
}
