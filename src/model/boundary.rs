//! The boundary cells of a wrapper: plain, with an update stage, and bidirectional.

use std::ops::Range;

use super::Logic;
use super::core::{Clocked, Values};
use crate::hw::wrapper::{self, CellGroup, Path, Run, Segment};
use crate::soc::{CellStyle, Core, Level, PortBit, PortId};
use crate::verilog::Direction;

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
    /// As safe, but the input cells observe the chip's wiring.
    Lending,
}

pub(super) struct Boundary<'a> {
    core: &'a Core,
    design: &'a wrapper::Boundary,
    pub cells: Vec<Logic>,
    /// Only those of ports with an update stage are used.
    updated: Vec<Logic>,
    /// Between the two captures of a two-pattern test.
    pub is_launched: bool,
    /// What producers give the core in this cycle, if it captures. Empty while that is of no interest.
    pub outside: Values,
}

fn places(cells: &Range<u32>) -> Range<usize> {
    cells.start as usize..cells.end as usize
}

impl<'a> Boundary<'a> {
    pub fn unknown(core: &'a Core, design: &'a wrapper::Boundary) -> Self {
        let cells = vec![Logic::Unknown; design.length() as usize];
        Self {
            core,
            design,
            updated: cells.clone(),
            cells,
            is_launched: false,
            outside: Values::new(),
        }
    }

    pub fn reset(&mut self) {
        self.updated.fill(Logic::Zero);
        self.is_launched = false;
        self.cells[places(&self.design.enables)].fill(Logic::Zero);
    }

    /// The enable cells are clocked with the rest even when no path runs through them.
    pub fn forget_enables(&mut self) {
        self.cells[places(&self.design.enables)].fill(Logic::Unknown);
    }

    /// So are the spare flip-flops.
    pub fn forget_spares(&mut self, paths: &[Path]) {
        let starts_them = |it: &Segment| matches!(it, Segment::Cells(cells) if cells.start == 0);
        if !self.design.spares.is_empty() && !paths.iter().flatten().any(starts_them) {
            self.cells[places(&self.design.spares)].fill(Logic::Unknown);
        }
    }

    /// And so are the cells of a lender that it does not lend.
    pub fn forget_all_but(&mut self, paths: &[Path]) {
        let mut cells = vec![Logic::Unknown; self.cells.len()];
        for segment in paths.iter().flatten() {
            if let Segment::Cells(kept) = segment {
                cells[places(kept)].copy_from_slice(&self.cells[places(kept)]);
            }
        }
        self.cells = cells;
    }

    /// The first capture of a two-pattern test moves the second vector into the cells that hold it.
    pub fn launch(&self, next: &mut [Logic]) {
        for (cells, group) in &self.design.groups {
            let CellGroup::Input(run) = group else { continue };
            let sources: Vec<u32> = match run.style {
                CellStyle::Enhanced => self.design.spares_of(run).collect(),
                CellStyle::Shifted => {
                    cells.clone().map(|cell| self.design.input_before(cell)).collect()
                }
                CellStyle::Plain | CellStyle::Switched | CellStyle::Bare => continue,
            };
            next[places(cells)]
                .iter_mut()
                .zip(sources)
                .for_each(|(bit, from)| *bit = self.cells[from as usize]);
        }
    }

    /// What producers give a run of inputs.
    fn produced(&self, run: &Run) -> Vec<Logic> {
        let known = self.outside.get(run.port).and_then(|bits| bits.get(run.places()));
        known.map_or_else(|| vec![Logic::Unknown; run.bits.len()], <[_]>::to_vec)
    }

    /// What a group of input cells gives the core while they face inward.
    fn stimulus(&self, cells: &Range<u32>, group: &CellGroup) -> Vec<Logic> {
        match group {
            CellGroup::Input(run) if run.style == CellStyle::Switched && self.is_launched => {
                self.produced(run)
            }
            _ => self.driven(cells, group).to_vec(),
        }
    }

    /// What a group of cells puts out when it drives.
    fn driven(&self, cells: &Range<u32>, group: &CellGroup) -> &[Logic] {
        match group {
            CellGroup::Input(run) | CellGroup::Output(run) if run.update => {
                &self.updated[places(cells)]
            }
            _ => &self.cells[places(cells)],
        }
    }

    /// What the core sees while the cells face inward.
    pub fn core_inputs(&self) -> Values {
        let mut inputs: Values = self.core.ports.iter().map(|_| Vec::new()).collect();
        let mut put = |first: PortBit, bits: Vec<Logic>| {
            let port = &mut inputs[first.port];
            port.resize(self.core.ports[first.port].width() as usize, Logic::Unknown);
            port[first.offset as usize..][..bits.len()].copy_from_slice(&bits);
        };
        for (cells, group) in &self.design.groups {
            if matches!(group, CellGroup::Input(_) | CellGroup::Bidir { .. }) {
                put(group.first(), self.stimulus(cells, group));
            }
        }
        for run in self
            .design
            .bare
            .iter()
            .filter(|it| self.core.ports[it.port].direction == Direction::Input)
        {
            put(PortBit { port: run.port, offset: run.bits.start }, self.produced(run));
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
                (CellGroup::Input(_), Facing::Inward) => next.extend(self.stimulus(cells, group)),
                (CellGroup::Spare(_), _)
                | (CellGroup::Output(_), Facing::Outward | Facing::Lending) => next.extend(held),
                (CellGroup::Input(run), _) => next.extend(&outside(run.port)[run.places()]),
                (CellGroup::Output(run), _) => next.extend(&response[run.port][run.places()]),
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
        let mut value = response[port].clone();
        for (cells, group) in &self.design.groups {
            let held = self.driven(cells, group);
            match (group, facing) {
                (_, Facing::Transparent) => {}
                (CellGroup::Output(run), _) if run.port == port => match (&run.safe, facing) {
                    (Some(safe), Facing::Inward | Facing::Safe | Facing::Lending) => {
                        value[run.places()]
                            .iter_mut()
                            .zip(safe)
                            .for_each(|(bit, &safe)| *bit = safe.into());
                    }
                    (None, Facing::Inward) if !run.update => {}
                    _ => value[run.places()].copy_from_slice(held),
                },
                (CellGroup::Bidir { ports, .. }, _)
                    if ports.output == port && facing != Facing::Inward =>
                {
                    value.copy_from_slice(held);
                }
                (CellGroup::Bidir { ports, enable_cell }, _) if ports.enable == port => {
                    let may_drive =
                        pads_ready && matches!(facing, Facing::Clamped | Facing::Outward);
                    let drives = self.cells[*enable_cell as usize] & may_drive.into();
                    value.fill(if ports.active == Level::High { drives } else { !drives });
                }
                _ => {}
            }
        }
        if !self.core.ports[port].has_cells() {
            value.fill(Logic::Unknown);
        }
        value
    }
}
