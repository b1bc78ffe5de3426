//! A scheduled data-flow graph with its binding, made into a data path that tests itself.
//!
//! A session is one fixed setting of the multiplexers. Patterns flow through it one a clock, from
//! generators, through units that are made transparent, to each unit under test and its signature.

mod analysis;
mod area;
mod build;
mod environment;
mod existence;
mod fabric;
mod routes;
mod search;
#[cfg(test)]
mod tests;

use serde_json::json;

pub(crate) use area::{Library, Wiring};

use super::{Draft, Operator, Options};
use area::Prices;
use fabric::Fabric;

/// It has an operation, and every variable is read or is an output.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub width: u32,
    /// The inputs come first.
    pub variables: Vec<Variable>,
    /// Each comes after those whose results it reads.
    pub operations: Vec<Operation>,
    /// Results that have a register.
    pub outputs: Vec<usize>,
    /// None has two operations in one step. One that feeds another within a step comes before it.
    pub units: Vec<String>,
    /// None has two variables alive at once.
    pub registers: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub origin: Origin,
    /// `None` for a constant, and for a result that is read only in its own step.
    pub register: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// With the step in which it is loaded.
    Input(u32),
    Constant(u64),
    /// Of this operation.
    Result(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Operation {
    pub name: String,
    pub operator: Operator,
    pub operands: Vec<usize>,
    pub result: usize,
    pub step: u32,
    pub unit: usize,
}

impl Graph {
    /// With `is_functional`, the working data path is the source of its patterns.
    pub fn draft(&self, library: &Library, is_functional: bool, options: &Options) -> Draft {
        let analysis = analysis::Analysis::new(self);
        let sessions = options.sessions.min(self.units.len());
        let sinks = self.units.len().div_ceil(sessions);
        // With so many registers to spare, there is always a solution.
        let fabric = Fabric::bound(self, sinks + 2);
        let prices = Prices::new(library, &fabric, self.registers.len());
        let (circuit, area) = if is_functional {
            (build::functional(self, &fabric, sinks, options), prices.functional_test(self, sinks))
        } else {
            let solution = search::solve(&fabric, &prices, sessions);
            (build::with_test_registers(self, &fabric, &solution, options), solution.area)
        };
        let mut facts = area.report();
        let headline = format!(
            "{}% controllable, {}% observable, {}% testable as given; cost {}",
            analysis.controllable, analysis.observable, analysis.testable, facts["cost"]
        );
        facts["analysis"] = json!(analysis);
        Draft { circuit, facts, headline }
    }
}
