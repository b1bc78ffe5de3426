//! What a wrapper's scan paths run through: its boundary cells and its core.

use super::Logic;
use super::boundary::{Boundary, Facing};
use super::core::{Clocked, Core, Values};
use super::logic::shift;
use crate::hw::wrapper::{Path, Segment};
use crate::soc::Response;

pub(super) struct Scanned<'a> {
    pub boundary: Boundary<'a>,
    pub core: Core<'a>,
}

impl Scanned<'_> {
    /// Shifts a path once, and gives the bit that fell out.
    pub fn shift(&mut self, path: &Path, scan_in: Logic) -> Logic {
        path.iter().fold(scan_in, |bit, segment| match segment {
            Segment::Cells(cells) => {
                shift(&mut self.boundary.cells[cells.start as usize..cells.end as usize], bit)
            }
            Segment::Chain(chain) => shift(&mut self.core.chains[*chain], bit),
        })
    }

    pub fn shift_all(&mut self, paths: &[Path], scan_ins: &[Logic]) -> Vec<Logic> {
        paths.iter().zip(scan_ins).map(|(path, &bit)| self.shift(path, bit)).collect()
    }

    /// The last bit of a path; `None` if it is empty.
    pub fn end_of(&self, path: &Path) -> Option<Logic> {
        match path.last()? {
            Segment::Cells(cells) => Some(self.boundary.cells[cells.end as usize - 1]),
            Segment::Chain(chain) => self.core.chains[*chain].last().copied(),
        }
    }

    /// The core's outputs. They are followed only while the cells drive its inputs.
    pub fn core_outputs(&self, facing: Facing) -> Values {
        self.core.outputs((facing == Facing::Inward).then(|| self.boundary.core_inputs()).as_ref())
    }

    /// One capture, whose result another tool has worked out.
    pub fn capture_given(&mut self, response: &Response) {
        let logic = |bit: &Option<bool>| bit.map_or(Logic::Unknown, Logic::from);
        let outputs =
            response.outputs.iter().map(|bits| bits.iter().map(logic).collect()).collect();
        self.boundary.cells =
            self.boundary.captured(Facing::Inward, &outputs, &|_| true, |_| Vec::new());
        let state = self.core.chains.iter_mut().flatten();
        state.zip(&response.state).for_each(|(bit, next)| *bit = logic(next));
    }

    /// One capture of the core and of the cells that face it.
    pub fn capture_inward(&mut self, clocked: Clocked) {
        let inputs = self.boundary.core_inputs();
        let outputs = self.core.outputs(Some(&inputs));
        self.boundary.cells =
            self.boundary.captured(Facing::Inward, &outputs, clocked, |_| Vec::new());
        self.core.capture(&inputs, clocked);
    }
}
