//! What `socdft bist` prints.

use itertools::Itertools;
use serde_json::{Value, json};

use super::files::{self, Core};
use crate::bist::{self, Design};
use crate::cli::table;
use crate::diagnostic::Result;

/// Those of one core, for a table and as JSON.
pub(super) struct Figures {
    rows: Vec<(&'static str, String)>,
    json: Value,
}

impl Figures {
    /// The `area` and the `toggles` take time, so they are counted only on demand.
    pub fn of(core: &Core, area: bool, toggles: bool) -> Result<Self> {
        let summary = &core.design.results[core.member].summary;
        let (mut rows, mut json) = (summary.rows(), json!(summary));
        json["name"] = json!(core.name);
        json["detected"] = json!(summary.coverage.detected + summary.topped_up);
        if area {
            let [added, logic] = files::areas(core)?.map(|it| (it.flip_flops, it.gates));
            json["area"] = json!({ "flip_flops": added.0, "gates": added.1, "logic_flip_flops": logic.0, "logic_gates": logic.1 });
            let text = format!(
                "{} flip-flops and {} gates, beside {} and {} in the logic",
                added.0, added.1, logic.0, logic.1
            );
            rows.push(("area", text));
        }
        if toggles && core.member == 0 {
            let toggles = core.design.toggles(&core.netlist);
            json["toggles"] = json!(toggles);
            rows.push((
                "toggles",
                format!("{}, and {} with no gating", toggles.planned, toggles.ungated),
            ));
        }
        let curve = summary.curve.iter().map(|(patterns, found)| format!("{patterns}:{found}"));
        rows.push(("curve", format!("{} (patterns:faults)", { curve }.join(" "))));
        Ok(Self { rows, json })
    }
}

pub(super) fn report(designs: &[Design], figures: Vec<Figures>, as_json: bool) -> String {
    let lines = |rows: &[(&str, String)]| {
        table::columns(
            &rows.iter().map(|(name, text)| vec![name.to_string(), text.clone()]).collect_vec(),
            0..0,
        )
    };
    if let [Figures { rows, json }] = &figures[..] {
        return if as_json { format!("{json:#}\n") } else { lines(rows) + "\n" };
    }
    // The members of a broadcast have their patterns in common.
    let sum = |key: &'static str, count: usize| {
        (key, figures[..count].iter().filter_map(|it| it.json[key].as_u64()).sum())
    };
    let totals: Vec<(&str, u64)> = (["faults", "detected", "redundant", "blocked", "aborted"]
        .map(|key| sum(key, figures.len()))
        .into_iter())
    .chain(
        ["random_patterns", "stored_patterns", "pattern_bits"].map(|key| sum(key, designs.len())),
    )
    .chain([("cycles", bist::shared_cycles(designs))])
    .collect();
    if as_json {
        let mut json = Value::from_iter(totals);
        json["cores"] = figures.into_iter().map(|it| it.json).collect();
        return format!("{json:#}\n");
    }
    let cores = figures.iter().map(|Figures { rows, json }| {
        format!("{}\n{}\n\n", json["name"].as_str().unwrap_or_default(), lines(rows))
    });
    let totals = totals.iter().map(|(key, total)| (*key, total.to_string())).collect_vec();
    format!("{}Together\n{}\n", cores.collect::<String>(), lines(&totals).replace('_', " "))
}
