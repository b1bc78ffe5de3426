//! Numbers the cells of the wrapper boundary register (WBR).
//!
//! Cell 0 is nearest `wsi`. Spare flip-flops come first, then inputs, bidirectional bits, outputs and
//! enables. Ports keep the order of the core's header, and each starts with its rightmost bit.

use std::ops::Range;

use crate::soc::{Bidir, CellStyle, Core, PortBit, PortId};
use crate::verilog::Direction;

pub(crate) struct Boundary {
    /// The second flip-flops of enhanced input cells.
    pub spares: Range<u32>,
    pub inputs: Range<u32>,
    pub bidirs: Range<u32>,
    pub outputs: Range<u32>,
    pub enables: Range<u32>,
    /// In the order of their numbers.
    pub groups: Vec<(Range<u32>, CellGroup)>,
    /// What has no cells.
    pub bare: Vec<Run>,
}

pub(crate) enum CellGroup {
    Spare(Run),
    Input(Run),
    Output(Run),
    Bidir { ports: Bidir, enable_cell: u32 },
}

/// Neighbouring bits of a one-way port that have one style.
#[derive(Clone)]
pub(crate) struct Run {
    pub port: PortId,
    pub bits: Range<u32>,
    pub style: CellStyle,
    /// For each of `bits`.
    pub safe: Option<Vec<bool>>,
    pub update: bool,
}

impl Run {
    pub fn places(&self) -> Range<usize> {
        self.bits.start as usize..self.bits.end as usize
    }

    fn all(core: &Core, direction: Direction) -> impl Iterator<Item = Self> {
        core.data_ports(direction).flat_map(|(port, about, options)| {
            options.runs(about.width()).map(move |(bits, style)| {
                let run = Self { port, bits, style, safe: None, update: options.update };
                Self { safe: options.safe.as_ref().map(|safe| safe[run.places()].to_vec()), ..run }
            })
        })
    }
}

impl CellGroup {
    /// The bit that its first cell serves.
    pub fn first(&self) -> PortBit {
        match self {
            Self::Spare(run) | Self::Input(run) | Self::Output(run) => {
                PortBit { port: run.port, offset: run.bits.start }
            }
            Self::Bidir { ports, .. } => PortBit { port: ports.input, offset: 0 },
        }
    }

    /// The port that names the group.
    pub fn port(&self) -> PortId {
        self.first().port
    }

    /// What the names of its nets start with.
    pub fn stem(&self, core: &Core) -> String {
        let name = core.ports[self.port()].name.hint();
        let name = match self.first().offset {
            0 => name,
            offset => format!("{name}_from_{offset}"),
        };
        if matches!(self, Self::Spare(_)) { format!("{name}_spare") } else { name }
    }
}

impl Boundary {
    pub fn of(core: &Core) -> Self {
        let counts = core.own_cells();
        let spares = 0..core.count_of(Direction::Input, CellStyle::Enhanced);
        let inputs = spares.end..spares.end + counts.inputs;
        let bidirs = inputs.end..inputs.end + counts.bidirs;
        let outputs = bidirs.end..bidirs.end + counts.outputs;
        let enables = outputs.end..core.wbr_length();

        let one_way = |direction, wanted: fn(CellStyle) -> bool, group: fn(Run) -> CellGroup| {
            let runs = Run::all(core, direction).filter(move |run| wanted(run.style));
            runs.map(move |run| (run.bits.end - run.bits.start, group(run)))
        };
        let two_way = core.bidirs.iter().zip(enables.clone()).map(|(&ports, enable_cell)| {
            (core.ports[ports.input].width(), CellGroup::Bidir { ports, enable_cell })
        });
        let groups = one_way(Direction::Input, |it| it == CellStyle::Enhanced, CellGroup::Spare)
            .chain(one_way(Direction::Input, |it| it != CellStyle::Bare, CellGroup::Input))
            .chain(two_way)
            .chain(one_way(Direction::Output, |it| it != CellStyle::Bare, CellGroup::Output))
            .scan(0, |next, (width, group)| {
                *next += width;
                Some((*next - width..*next, group))
            })
            .collect();
        let runs = Run::all(core, Direction::Input).chain(Run::all(core, Direction::Output));
        let bare = runs.filter(|run| run.style == CellStyle::Bare).collect();
        Self { spares, inputs, bidirs, outputs, enables, groups, bare }
    }

    pub fn length(&self) -> u32 {
        self.enables.end
    }

    /// The port that a cell serves, and which of its bits. An enable cell serves all.
    pub fn port_of(&self, core: &Core, cell: u32) -> (PortId, Option<u32>) {
        if self.enables.contains(&cell) {
            return (core.bidirs[(cell - self.enables.start) as usize].enable, None);
        }
        let (cells, group) =
            &self.groups[self.groups.partition_point(|(cells, _)| cells.end <= cell)];
        (group.port(), Some(group.first().offset + cell - cells.start))
    }

    /// The cell of a bit that has one.
    pub fn cell_of(&self, bit: PortBit) -> u32 {
        let cell = self.groups.iter().find_map(|(cells, group)| match group {
            CellGroup::Input(run) | CellGroup::Output(run) if run.port == bit.port => {
                run.bits.contains(&bit.offset).then(|| cells.start + bit.offset - run.bits.start)
            }
            _ => None,
        });
        cell.expect("only cells are lent")
    }

    /// The spare flip-flops of an enhanced run.
    pub fn spares_of(&self, run: &Run) -> Range<u32> {
        let first = PortBit { port: run.port, offset: run.bits.start };
        let spares = self.groups.iter().find(|(_, group)| group.first() == first);
        spares.expect("the run is in the boundary").0.clone()
    }

    /// The input cell from which a shifted one takes the second vector.
    pub fn input_before(&self, cell: u32) -> u32 {
        (if cell == self.inputs.start { self.inputs.end } else { cell }) - 1
    }

    /// What a cell serves, such as `data[3]`.
    pub fn cell_name(&self, core: &Core, cell: u32) -> String {
        let (port, offset) = self.port_of(core, cell);
        let port = &core.ports[port];
        let name = port.name.bit_name(offset.and(port.range), offset.unwrap_or(0));
        if self.spares.contains(&cell) { format!("spare.{name}") } else { name }
    }
}
