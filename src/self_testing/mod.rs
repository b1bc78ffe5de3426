//! Blocks that test themselves with their own registers.
//!
//! A data path, a netlist or a state table is turned into a [`Circuit`] with its sessions. All that
//! follows is common to them: the controller's table with its signatures, and the coverage.
//! `hw::self_testing` prints the result.

mod builder;
pub(crate) mod circuit;
mod colouring;
mod coverage;
pub(crate) mod data_path;
mod gates;
pub(crate) mod logic;
pub(crate) mod mode_lines;
mod model;
mod operator;
mod program;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use itertools::Itertools;
use serde_json::{Map, Value, json};

pub(crate) use circuit::{Duty, Port};
pub(crate) use model::{default_increment, feedback};
pub(crate) use operator::Operator;

use crate::verilog::Net;
use circuit::{Circuit, Kind, RegisterKind};
use mode_lines::ModeLines;
use program::Program;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// The most sessions: at least one.
    pub sessions: usize,
    /// The most random patterns in a session, for each operator or seed.
    pub patterns: u32,
    /// The percentage of a unit's detectable faults that is enough.
    pub coverage: f64,
    /// The most for each unit.
    pub stored_patterns: u32,
    pub accumulates_patterns: bool,
    pub accumulates_responses: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sessions: usize::MAX,
            patterns: 256,
            coverage: 100.0,
            stored_patterns: 256,
            accumulates_patterns: false,
            accumulates_responses: false,
        }
    }
}

impl Options {
    /// How many of so many faults may stay undetected.
    fn may_miss(&self, faults: usize) -> usize {
        (faults as f64 * (100.0 - self.coverage) / 100.0) as usize
    }
}

/// A circuit, and what is worth reporting of how it came about.
pub(crate) struct Draft {
    circuit: Circuit,
    facts: Value,
    /// The start of the summary.
    headline: String,
}

/// A core whose Verilog is generated.
#[derive(Debug)]
pub(crate) struct Block {
    /// The files that it was made from.
    pub inputs: Vec<PathBuf>,
    pub core: String,
    pub circuit: Circuit,
    pub program: Program,
    pub modes: ModeLines,
    facts: Value,
    headline: String,
}

impl Block {
    /// What follows `<name>_<core>` in the name of its module and, with more, of its parts.
    pub const SUFFIX: &str = "_self_testing";

    pub fn new(core: &str, draft: Draft, options: &Options, inputs: Vec<PathBuf>) -> Self {
        let Draft { circuit, facts, headline } = draft;
        let (program, modes) = (Program::new(&circuit, options), ModeLines::new(&circuit));
        Self { inputs, core: core.to_owned(), circuit, program, modes, facts, headline }
    }

    pub fn suffix(&self, part: &str) -> String {
        format!("{}{}{part}", self.core, Self::SUFFIX)
    }

    /// The last two are the self-test's start and its verdict.
    pub fn ports(&self) -> &[Port] {
        &self.circuit.ports
    }

    pub fn cycles(&self) -> u64 {
        self.program.cycles()
    }

    /// The units that fall short of the wanted coverage, each with its own in per cent.
    pub fn shortfalls(&self, options: &Options) -> impl Iterator<Item = (&str, f64)> {
        let units = self.program.units.iter();
        let short =
            units.filter(|it| it.detected + options.may_miss(it.detectable) < it.detectable);
        short.map(|it| (it.name.as_str(), percentage(it.detected, it.detectable)))
    }

    fn coverage(&self) -> f64 {
        let units = || self.program.units.iter();
        percentage(units().map(|it| it.detected).sum(), units().map(|it| it.detectable).sum())
    }

    /// One line for `plan` and the report.
    pub fn summary(&self) -> String {
        let count = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        let kinds = [
            (RegisterKind::Generator, "generator"),
            (RegisterKind::Signature, "signature register"),
            (RegisterKind::Bilbo, "BILBO"),
            (RegisterKind::Cbilbo, "CBILBO"),
            (RegisterKind::Circular, "circular register"),
        ];
        let registers = kinds.into_iter().filter_map(|(kind, noun)| {
            let number = self.circuit.registers().filter(|it| it.1.kind == kind).count();
            (number > 0).then(|| count(number, noun))
        });
        format!(
            "{}; {}; {}, {}; {}% of detectable faults with {}",
            self.headline,
            registers.format(", "),
            count(self.circuit.sessions.len(), "session"),
            count(self.modes.count(), "mode line"),
            self.coverage(),
            count(self.program.units.iter().map(|it| it.stored_patterns).sum(), "stored pattern"),
        )
    }

    /// All that was decided and measured, for `plan --json`.
    pub fn report(&self) -> Value {
        let Self { circuit, program, .. } = self;
        let label = |node: usize| circuit.nodes[node].label.clone();
        let registers = circuit.registers().map(|(node, register)| {
            let (width, kind, added) = (
                circuit.nodes[node].width,
                register.kind,
                register.load.is_none() && !register.always_runs,
            );
            json!({ "name": label(node), "kind": kind, "width": width, "added": added })
        });
        let sessions = circuit.sessions.iter().zip(&program.sessions).map(|(session, rows)| {
            let expected = rows.last().into_iter().flat_map(|row| &row.expected);
            let signatures =
                expected.map(|&(node, value)| (label(node), json!(format!("{value:#x}"))));
            json!({
                "units": session.probes.iter().map(|probe| label(probe.unit)).collect_vec(),
                "cycles": rows.iter().map(|row| u64::from(row.cycles)).sum::<u64>(),
                "signatures": signatures.collect::<Map<_, _>>(),
            })
        });
        let mut report = self.facts.clone();
        report["cycles"] = json!(self.cycles());
        report["coverage"] = json!(self.coverage());
        report["mode_lines"] = json!(self.modes.count());
        report["registers"] = registers.collect();
        report["sessions"] = sessions.collect();
        report["units"] = json!(program.units);
        report
    }

    /// A wire of the block's module that a unit drives. The test observes its bit 0.
    pub fn unit_output(&self) -> Net {
        let unit = self.circuit.nodes.iter().find(|node| matches!(node.kind, Kind::Unit { .. }));
        match unit.expect("every block has a unit") {
            unit if unit.width == 1 => Net::scalar(&unit.name),
            unit => Net::vector(&unit.name, unit.width),
        }
    }
}

/// Rounded down to two decimals, so that 100 means all.
fn percentage(part: usize, whole: usize) -> f64 {
    (part * 10_000).checked_div(whole).map_or(100.0, |share| share as f64 / 100.0)
}
