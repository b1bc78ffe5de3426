//! What a wrapper shows to the TAM and to its neighbours, and takes from them, before the clock.

use super::{Mode, Route, Wrapper};
use crate::hw::lending::Lent;
use crate::hw::wrapper::Path;
use crate::model::Logic;
use crate::model::boundary::Facing;
use crate::model::chip::Operation;
use crate::model::core::Values;
use crate::soc::PortId;

impl Wrapper<'_> {
    /// Puts `bit` on the input of a path that it lends, and gives its output.
    pub fn lend(&mut self, piece: &Lent, bit: Logic) -> Logic {
        self.lend_in[piece.bit as usize] = bit;
        self.scanned.end_of(&piece.path).expect("a lent path has a cell")
    }

    /// What its producers give the core, if it captures that in this cycle.
    pub fn produced(&self, outside: impl Fn(PortId) -> Vec<Logic>) -> Option<Values> {
        let captures =
            (self.mode.facing, self.mode.operation) == (Facing::Inward, Operation::Capture);
        (captures && !self.produced.is_empty()).then(|| {
            let mut values: Values = self.core.ports.iter().map(|_| Vec::new()).collect();
            self.produced.iter().for_each(|&port| values[port] = outside(port));
            values
        })
    }

    pub fn wpo(&self, bit: usize) -> Logic {
        let through = |path: Option<&Path>| {
            path.map(|path| self.scanned.end_of(path).unwrap_or(self.wpi[bit]))
        };
        let value = match self.mode.route {
            Route::Extest => through(self.extest.get(bit)),
            Route::Lending(_) => through(self.lending.get(bit)),
            Route::Layout(index) => {
                let layout = &self.design.layouts[index];
                (bit < layout.wires() as usize).then(|| {
                    if let Some((decoder, columns)) = &self.decoders[index] {
                        let ends = layout.paths.iter().zip(&decoder.slice).zip(columns);
                        let added = ends.filter(|(_, column)| column.contains(&(bit as u32)));
                        let ends = added
                            .map(|((path, &start), _)| self.scanned.end_of(path).unwrap_or(start));
                        return ends.fold(Logic::Zero, |sum, end| sum ^ end);
                    }
                    match &self.vtbs[index] {
                        Some(vtb) => {
                            let due = vtb
                                .design
                                .due(vtb.cycle)
                                .find(|&(_, wire)| wire == bit && !self.is_in_window());
                            through(due.map(|(line, _)| &layout.paths[line]))
                        }
                        None => through(layout.paths.get(bit)),
                    }
                    .unwrap_or(Logic::Zero)
                })
            }
            _ => self.mega.as_ref().map(|mega| mega.wpo(bit)),
        };
        value.unwrap_or(self.bypass[bit])
    }

    /// The value on one of the wrapper's functional outputs.
    pub fn output(&self, port: PortId) -> Vec<Logic> {
        if self.is_in_window() {
            return vec![Logic::Unknown; self.core.ports[port].width() as usize];
        }
        let pads_ready = self.pads_ready && !self.shifts_cells();
        let response =
            match self.given_response().filter(|_| self.mode.operation == Operation::Capture) {
                Some(response) => self.scanned.given_outputs(response),
                None if self.tests_itself() => self.scanned.core.outputs(None),
                None => self.scanned.core_outputs(self.mode.facing),
            };
        self.scanned.boundary.output(port, self.mode.facing, pads_ready, &response)
    }

    /// What the boundary cells will hold, if they capture the chip's wiring in this cycle.
    pub fn capturing(&self, outside: impl Fn(PortId) -> Vec<Logic>) -> Option<Vec<Logic>> {
        let Mode { facing, operation, .. } = self.mode;
        (operation == Operation::Capture && facing != Facing::Inward && self.selects_cells()).then(
            || {
                self.scanned.boundary.captured(
                    facing,
                    &self.scanned.core_outputs(facing),
                    &|_| true,
                    outside,
                )
            },
        )
    }
}
