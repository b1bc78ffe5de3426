//! The table of the session controller: random patterns while they are of use, then stored patterns.

mod writer;

use itertools::Itertools;

use self::writer::{Unit, Writer};
use super::Options;
use super::circuit::{Circuit, Kind, Word};
use super::coverage::{Faults, Masked};
use super::model::Model;
use crate::random::Random;

#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub comment: String,
    /// At least one.
    pub cycles: u32,
    pub seeding: bool,
    pub clearing: bool,
    pub columns: Word,
    /// What registers must hold in its last cycle.
    pub expected: Word,
}

#[derive(Debug, serde::Serialize)]
pub(crate) struct Coverage {
    pub name: String,
    pub faults: usize,
    pub detectable: usize,
    pub detected: usize,
    /// Or seeds, in functional self-test.
    pub stored_patterns: usize,
}

#[derive(Debug)]
pub(crate) struct Program {
    /// The rows of each session.
    pub sessions: Vec<Vec<Row>>,
    pub units: Vec<Coverage>,
}

impl Program {
    pub fn new(circuit: &Circuit, options: &Options) -> Self {
        let probes = || circuit.sessions.iter().flat_map(|session| &session.probes);
        let units = circuit.nodes.iter().enumerate().filter_map(|(node, it)| match &it.kind {
            Kind::Unit { logic, inputs } => Some((node, *logic, inputs)),
            _ => None,
        });
        let units = units.collect_vec();
        let masked = circuit.logic.iter().enumerate().map(|(index, logic)| {
            let node = units.iter().find(|unit| unit.1 == index).map(|unit| unit.0);
            Masked::new(&logic.netlist, &probes().filter(|it| Some(it.unit) == node).collect_vec())
        });
        let masked = masked.collect_vec();
        let faults = masked.iter().map(Faults::new).collect_vec();
        let unit = |&(node, logic, inputs): &(usize, usize, _)| {
            let (faults, none) = (&faults[logic], vec![false; faults[logic].count()]);
            Unit { node, inputs, faults, detected: none.clone(), judged: none, turn: 0, stored: 0 }
        };
        let mut writer = Writer {
            circuit,
            options,
            units: units.iter().map(unit).collect(),
            model: Model::new(circuit),
            random: Random::new(1),
            number: 0,
            tested: Vec::new(),
            rows: Vec::new(),
        };
        let sessions = (0..circuit.sessions.len()).map(|number| writer.session(number)).collect();
        let coverage = |unit: &Unit| Coverage {
            name: circuit.nodes[unit.node].label.clone(),
            faults: unit.faults.count(),
            detectable: unit.faults.detectable(&unit.detected),
            detected: unit.detected.iter().filter(|&&it| it).count(),
            stored_patterns: unit.stored,
        };
        Self { sessions, units: writer.units.iter().map(coverage).collect() }
    }

    pub fn cycles(&self) -> u64 {
        self.sessions.iter().flatten().map(|row| u64::from(row.cycles)).sum()
    }
}
