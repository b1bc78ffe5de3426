//! The connections of a data path: what each multiplexer can choose from.

use itertools::Itertools;

use super::{Graph, Operation, Operator, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Register(usize),
    Unit(usize),
    Constant(u64),
    /// The port of this variable.
    Port(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Fabric {
    pub width: u32,
    pub registers: usize,
    /// The operators of each unit.
    pub units: Vec<Vec<Operator>>,
    /// The sources of each register, then of the two sides of each unit.
    pub muxes: Vec<Vec<Source>>,
}

impl Fabric {
    /// The graph as it is bound, and then `spares` registers with no connection.
    pub fn bound(graph: &Graph, spares: usize) -> Self {
        let (registers, width) = (graph.registers.len() + spares, graph.width);
        let muxes = vec![Vec::new(); registers + 2 * graph.units.len()];
        let mut fabric =
            Self { width, registers, units: vec![Vec::new(); graph.units.len()], muxes };
        for (mux, source, _) in fabric.transfers(graph) {
            if !fabric.muxes[mux].contains(&source) {
                fabric.muxes[mux].push(source);
            }
        }
        for Operation { unit, operator, .. } in &graph.operations {
            fabric.units[*unit].push(*operator);
        }
        fabric.units.iter_mut().for_each(|it| *it = it.iter().copied().sorted().dedup().collect());
        fabric
    }

    /// Each use of a multiplexer in functional mode, with its source and its step.
    pub fn transfers(&self, graph: &Graph) -> Vec<(usize, Source, u32)> {
        let mut transfers = Vec::new();
        for (index, variable) in graph.variables.iter().enumerate() {
            let (source, step) = match variable.origin {
                Origin::Input(step) => (Source::Port(index), step),
                Origin::Result(it) => {
                    (Source::Unit(graph.operations[it].unit), graph.operations[it].step)
                }
                Origin::Constant(_) => continue,
            };
            transfers.extend(variable.register.map(|register| (register, source, step)));
        }
        for operation in &graph.operations {
            for (side, &operand) in operation.operands.iter().enumerate() {
                let variable = &graph.variables[operand];
                let source = match variable.origin {
                    Origin::Constant(value) => Source::Constant(value),
                    Origin::Result(it) if graph.operations[it].step == operation.step => {
                        Source::Unit(graph.operations[it].unit)
                    }
                    _ => Source::Register(variable.register.expect("it outlives its step")),
                };
                transfers.push((self.mux(operation.unit, side), source, operation.step));
            }
        }
        transfers
    }

    pub fn mux(&self, unit: usize, side: usize) -> usize {
        self.registers + 2 * unit + side
    }

    /// The unit and the side that a multiplexer feeds, unless it feeds a register.
    pub fn side_of(&self, mux: usize) -> Option<(usize, usize)> {
        mux.checked_sub(self.registers).map(|place| (place / 2, place % 2))
    }

    pub fn sides(&self, unit: usize) -> usize {
        self.units[unit].iter().map(|operator| operator.operands()).max().unwrap_or(0)
    }
}
