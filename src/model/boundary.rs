//! The boundary cells of a wrapper: plain, with an update stage, and bidirectional.

use std::ops::Range;

use super::Logic;
use super::core::{Clocked, Values};
use crate::hw::wrapper::{self, CellGroup};
use crate::soc::{Core, Level, PortId};

/// Which way the cells face.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Facing {
    /// They pass the functional signals.
    Transparent,
    /// They drive the core's inputs and observe its outputs.
    Inward,
    /// They drive the chip's wiring and observe it.
    Outward,
    /// They drive both sides with what they hold.
    Clamped,
    /// As clamped, but with safe values where there are any, and the pads off.
    Safe,
}

pub(super) struct Boundary<'a> {
    core: &'a Core,
    design: &'a wrapper::Boundary,
    pub cells: Vec<Logic>,
    /// Only those of ports with an update stage are used.
    updated: Vec<Logic>,
}

fn places(cells: &Range<u32>) -> Range<usize> {
    cells.start as usize..cells.end as usize
}

impl<'a> Boundary<'a> {
    pub fn unknown(core: &'a Core, design: &'a wrapper::Boundary) -> Self {
        let cells = vec![Logic::Unknown; design.length() as usize];
        Self { core, design, updated: cells.clone(), cells }
    }

    pub fn reset(&mut self) {
        self.updated.fill(Logic::Zero);
        self.cells[places(&self.design.enables)].fill(Logic::Zero);
    }

    /// The enable cells are clocked with the rest even when no path runs through them.
    pub fn forget_enables(&mut self) {
        self.cells[places(&self.design.enables)].fill(Logic::Unknown);
    }

    /// What a group of cells puts out when it drives.
    fn driven(&self, cells: &Range<u32>, group: &CellGroup) -> &[Logic] {
        match group {
            CellGroup::Input(_, options) | CellGroup::Output(_, options) if options.update => {
                &self.updated[places(cells)]
            }
            _ => &self.cells[places(cells)],
        }
    }

    /// What the core sees while the cells face inward.
    pub fn core_inputs(&self) -> Values {
        let mut inputs: Values = self.core.ports.iter().map(|_| Vec::new()).collect();
        for (cells, group) in
            self.design.groups.iter().filter(|(_, group)| !matches!(group, CellGroup::Output(..)))
        {
            inputs[group.port()] = self.driven(cells, group).to_vec();
        }
        inputs
    }

    /// The cells after a capture. `outside` gives the value on an input port of the wrapper.
    pub fn captured(
        &self,
        facing: Facing,
        response: &Values,
        clocked: Clocked,
        outside: impl Fn(PortId) -> Vec<Logic>,
    ) -> Vec<Logic> {
        let mut next = Vec::with_capacity(self.cells.len());
        for (cells, group) in &self.design.groups {
            let held = self.driven(cells, group);
            match (group, facing) {
                _ if !clocked(self.core.ports[group.port()].domain) => {
                    next.extend(&self.cells[places(cells)])
                }
                (CellGroup::Input(..), Facing::Inward)
                | (CellGroup::Output(..), Facing::Outward) => next.extend(held),
                (CellGroup::Input(port, _), _) => next.extend(outside(*port)),
                (CellGroup::Output(port, _), _) => next.extend(&response[*port]),
                (CellGroup::Bidir { ports, .. }, Facing::Inward) => {
                    let enables = response[ports.enable].iter().cycle();
                    for ((&output, &enable), &own) in
                        response[ports.output].iter().zip(enables).zip(held)
                    {
                        let drives = if ports.active == Level::High { enable } else { !enable };
                        next.push(drives.choose(output, own));
                    }
                }
                (CellGroup::Bidir { ports, .. }, _) => next.extend(outside(ports.input)),
            }
        }
        next.extend(&self.cells[places(&self.design.enables)]);
        next
    }

    /// Loads the update stages of the cells that drive; in functional mode, of all.
    pub fn update(&mut self, facing: Facing) {
        let sides =
            [(&self.design.inputs, Facing::Inward), (&self.design.outputs, Facing::Outward)];
        for (cells, _) in
            sides.iter().filter(|(_, side)| facing == *side || facing == Facing::Transparent)
        {
            self.updated[places(cells)].copy_from_slice(&self.cells[places(cells)]);
        }
    }

    /// The value on an output port of the wrapper.
    pub fn output(
        &self,
        port: PortId,
        facing: Facing,
        pads_ready: bool,
        response: &Values,
    ) -> Vec<Logic> {
        let width = self.core.ports[port].width() as usize;
        let through = || response[port].clone();
        let value = self.design.groups.iter().find_map(|(cells, group)| {
            let held = || self.driven(cells, group).to_vec();
            Some(match (group, facing) {
                (CellGroup::Output(own, options), _) if *own == port => {
                    match (&options.safe, facing) {
                        (_, Facing::Transparent) => through(),
                        (Some(safe), Facing::Inward | Facing::Safe) => {
                            safe.iter().map(|&bit| bit.into()).collect()
                        }
                        (None, Facing::Inward) if !options.update => through(),
                        _ => held(),
                    }
                }
                (CellGroup::Bidir { ports, .. }, Facing::Transparent | Facing::Inward)
                    if ports.output == port =>
                {
                    through()
                }
                (CellGroup::Bidir { ports, .. }, _) if ports.output == port => held(),
                (CellGroup::Bidir { ports, .. }, Facing::Transparent) if ports.enable == port => {
                    through()
                }
                (CellGroup::Bidir { ports, enable_cell }, _) if ports.enable == port => {
                    let may_drive =
                        pads_ready && matches!(facing, Facing::Clamped | Facing::Outward);
                    let drives = self.cells[*enable_cell as usize] & may_drive.into();
                    vec![if ports.active == Level::High { drives } else { !drives }; width]
                }
                _ => return None,
            })
        });
        value.unwrap_or_else(|| vec![Logic::Unknown; width])
    }
}
