//! Blocks of one unit of gates between registers: a netlist, or a machine made from a state table.

mod clocked;
mod clusters;
mod cover;
mod machine;

pub(crate) use clocked::Clocked;
pub(crate) use cover::Cube;
pub(crate) use machine::{Machine, StateRegister, Transition};

use super::builder::Builder;
use super::circuit::{Bit, Bus, Feed, Kind, LEAST_WIDTH, MOST_WIDTH, Register, RegisterKind};

/// Cuts `items` into the fewest registers, of nearly equal widths.
fn cut<T>(items: &[T]) -> impl Iterator<Item = &[T]> {
    let count = items.len().div_ceil(MOST_WIDTH);
    (0..count).map(move |it| &items[it * items.len() / count..(it + 1) * items.len() / count])
}

impl Builder<'_> {
    /// Adds a register of this `kind` that stands in for `inputs` in test. Gives it and what the logic
    /// is to read.
    fn stand_in(&mut self, label: &str, inputs: &[Bit], kind: RegisterKind) -> (usize, Bus) {
        let width = inputs.len();
        let register = Register { kind, ..Register::default() };
        let node = self.add_register(label, width.max(LEAST_WIDTH), register);
        let of = vec![inputs.to_vec(), self.circuit.bus(node)[..width].to_vec()];
        (node, self.add_bus(label, "_chosen", width, Kind::Select { by: self.testing(), of }))
    }

    /// Adds a register of this `kind` that takes `responses` in test.
    fn observer(&mut self, label: &str, responses: &[Bit], kind: RegisterKind) -> usize {
        let register = Register { kind, d: responses.to_vec(), ..Register::default() };
        self.add_register(label, responses.len().max(LEAST_WIDTH), register)
    }

    /// The feed of a register that drives `width` of the unit's inputs, from `first` on.
    fn feed(&mut self, register: usize, first: usize, width: usize) -> Feed {
        Feed { bits: first..first + width, column: self.seed(register), undo: Vec::new() }
    }
}
