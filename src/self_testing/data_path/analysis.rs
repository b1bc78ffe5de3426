//! What can be tested of a graph with generators at its inputs and signatures at its outputs alone.

use std::collections::HashSet;

use itertools::Itertools;
use serde::Serialize;

use super::environment::{ANY_DEPTH, Goal, Need, Solver};
use super::existence::Formula;
use super::fabric::{Fabric, Source};
use super::{Graph, Origin};
use crate::self_testing::percentage;

/// The percentages are of the operations.
#[derive(Debug, Serialize)]
pub(super) struct Analysis {
    pub controllable: f64,
    pub observable: f64,
    pub testable: f64,
    /// The questions that were given up, and count as no.
    pub undecided: usize,
    pub operations: Vec<Verdict>,
    pub units: Vec<Verdict>,
}

/// A unit has the best of its operations.
#[derive(Debug, Default, Serialize)]
pub(super) struct Verdict {
    pub name: String,
    pub controllable: bool,
    pub observable: bool,
    pub testable: bool,
    /// The operations and variables after it, and before it.
    pub controllability_potential: usize,
    pub observability_potential: usize,
}

/// A unit for each operation and a register for each variable, and what each register is able to do.
pub(super) fn unbound(graph: &Graph) -> (Fabric, Vec<[bool; 2]>) {
    let mut graph = graph.clone();
    graph.units = vec![String::new(); graph.operations.len()];
    graph.registers = vec![String::new(); graph.variables.len()];
    graph.operations.iter_mut().enumerate().for_each(|(index, it)| it.unit = index);
    graph.variables.iter_mut().enumerate().for_each(|(index, it)| it.register = Some(index));
    let able = graph.variables.iter().enumerate().map(|(index, variable)| {
        [matches!(variable.origin, Origin::Input(_)), graph.outputs.contains(&index)]
    });
    (Fabric::bound(&graph, 0), able.collect())
}

/// To observe a unit, and then to control each of its sides.
pub(super) fn goals(fabric: &Fabric, unit: usize) -> Vec<Goal> {
    let feed = |side| Goal::Feed(fabric.mux(unit, side), Need::Pattern(side), ANY_DEPTH);
    let feeds = (0..fabric.sides(unit)).map(feed);
    [Goal::Observe(Source::Unit(unit), ANY_DEPTH)].into_iter().chain(feeds).collect()
}

impl Analysis {
    pub fn new(graph: &Graph) -> Self {
        let (fabric, able) = unbound(graph);
        let (mut formula, mut undecided) = (Formula::new(Solver::new(&fabric, able)), 0);
        let verdict = |index: usize| {
            let goals = goals(&fabric, index);
            let mut can = |goals: &[Goal]| {
                let answer = formula.can_meet(index, goals);
                undecided += usize::from(answer.is_none());
                answer == Some(true)
            };
            let (controllable, observable) = (can(&goals[1..]), can(&goals[..1]));
            Verdict {
                name: graph.operations[index].name.clone(),
                controllable,
                observable,
                testable: controllable && observable && can(&goals),
                controllability_potential: descendants(graph, index),
                observability_potential: ancestors(graph, index),
            }
        };
        let operations = (0..graph.operations.len()).map(verdict).collect_vec();
        let mut units = Vec::from_iter(
            graph.units.iter().map(|name| Verdict { name: name.clone(), ..Verdict::default() }),
        );
        for (operation, it) in graph.operations.iter().zip(&operations) {
            let unit = &mut units[operation.unit];
            unit.controllable |= it.controllable;
            unit.observable |= it.observable;
            unit.testable |= it.testable;
            unit.controllability_potential =
                it.controllability_potential.max(unit.controllability_potential);
            unit.observability_potential =
                it.observability_potential.max(unit.observability_potential);
        }
        let share = |has: fn(&&Verdict) -> bool| {
            percentage(operations.iter().filter(has).count(), operations.len())
        };
        Self {
            controllable: share(|it| it.controllable),
            observable: share(|it| it.observable),
            testable: share(|it| it.testable),
            undecided,
            operations,
            units,
        }
    }
}

fn descendants(graph: &Graph, operation: usize) -> usize {
    let mut reached = HashSet::from([graph.operations[operation].result]);
    for later in &graph.operations[operation + 1..] {
        if later.operands.iter().any(|operand| reached.contains(operand)) {
            reached.insert(later.result);
        }
    }
    // Each result but its own has an operation too.
    2 * reached.len() - 1
}

fn ancestors(graph: &Graph, operation: usize) -> usize {
    let mut reached: HashSet<usize> =
        graph.operations[operation].operands.iter().copied().collect();
    let mut operations = 0;
    for earlier in graph.operations[..operation].iter().rev() {
        if reached.contains(&earlier.result) {
            operations += 1;
            reached.extend(&earlier.operands);
        }
    }
    reached.len() + operations
}
