//! What a wrapper's scan paths run through: its boundary cells and its core.

use super::Logic;
use super::boundary::{Boundary, Facing};
use super::core::{Clocked, Core, Values};
use super::logic::shift;
use crate::hw::wrapper::{Path, Segment};
use crate::soc::{Pattern, Response};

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
        let outputs = self.given_outputs(response);
        self.boundary.cells =
            self.boundary.captured(Facing::Inward, &outputs, &|_| true, |_| Vec::new());
        let state = self.core.chains.iter_mut().flatten();
        state.zip(&response.state).for_each(|(bit, next)| *bit = logic(next));
    }

    pub fn given_outputs(&self, response: &Response) -> Values {
        let mut outputs = self.core.outputs(None);
        for (port, given) in outputs.iter_mut().zip(&response.outputs) {
            port.iter_mut().zip(given).for_each(|(bit, given)| *bit = logic(given));
        }
        outputs
    }

    /// Whether the core has every bit that the faults need of a pattern, for the capture that is next.
    pub fn holds(&self, pattern: &Pattern, cares: &Pattern) -> bool {
        let agree = |held: &mut dyn Iterator<Item = &Logic>, bits: &[bool], cares: &[bool]| {
            held.zip(bits)
                .zip(cares)
                .all(|((&held, &bit), &is_needed)| !is_needed || held == bit.into())
        };
        let is_second = self.boundary.is_launched;
        let [bits, needed] =
            [pattern, cares].map(|it| if is_second { &it.second } else { &it.inputs });
        let inputs = self.boundary.core_inputs();
        itertools::izip!(&inputs, bits, needed)
            .all(|(held, bits, cares)| agree(&mut held.iter(), bits, cares))
            && (is_second
                || agree(&mut self.core.chains.iter().flatten(), &pattern.state, &cares.state))
    }

    /// Either capture of a two-pattern test.
    pub fn capture_twice(&mut self) {
        let before = self.boundary.cells.clone();
        self.capture_inward(&|_| true);
        if !self.boundary.is_launched {
            let mut next = std::mem::replace(&mut self.boundary.cells, before);
            self.boundary.launch(&mut next);
            self.boundary.cells = next;
        }
        self.boundary.is_launched ^= true;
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

fn logic(bit: &Option<bool>) -> Logic {
    bit.map_or(Logic::Unknown, Logic::from)
}
