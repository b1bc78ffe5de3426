//! Tells why a model has no schedule, in the spec's terms.

use itertools::Itertools;

use super::Problem;
use crate::diagnostic::Diagnostic;
use crate::plan::schedule::Obstacle;
use crate::soc::InstanceId;
use crate::units::Rate;

const NEEDS_SHOWN: usize = 10;

impl Problem<'_> {
    pub fn explain(&self, obstacle: Obstacle) -> Diagnostic {
        match obstacle {
            Obstacle::Budget(least) => {
                let budget = self.model.budget.unwrap_or(0);
                let message = format!(
                    "the mega-cores' converters need at least {least} flip-flops, but \
                     `converter_flip_flops` is {budget}"
                );
                Diagnostic::error("over_budget", message)
                    .help(format!("raise it to {least}, or give the mega-cores more wires"))
            }
            Obstacle::Rates => {
                let message = format!(
                    "a TAM of width {} with {} internal wires cannot feed a bus for every core",
                    self.model.wires, self.model.internal_wires
                );
                let help = "widen the TAM, raise `internal_wires`, or let these cores share a rate";
                Diagnostic::error("no_rate", message).help(format!("{help}:\n{}", self.needs()))
            }
        }
    }

    /// A line for each different need, with the first instance that has it.
    fn needs(&self) -> String {
        let needs = self.model.groups.iter().zip(&self.instances).filter_map(|(group, &id)| {
            let modes = group.iter().map(|&segment| &self.model.segments[segment].modes);
            let ranges = modes.map(|it| (it[0].width, it[0].rate, it[it.len() - 1].rate));
            Some((ranges.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1), a.2.min(b.2)))?, id))
        });
        let line = |((wires, slowest, fastest), id): ((u32, Rate, Rate), InstanceId)| {
            let rates = [slowest, fastest].iter().dedup().join(" to ");
            let (name, plural) = (&self.soc.instances[id].name, if wires > 1 { "s" } else { "" });
            format!("`{name}` needs {wires} wire{plural} at {rates} times the tester's rate")
        };
        needs.unique_by(|&(need, _)| need).take(NEEDS_SHOWN).map(line).join("\n")
    }
}
