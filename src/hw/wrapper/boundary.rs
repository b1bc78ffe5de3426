//! Numbers the cells of the wrapper boundary register (WBR).
//!
//! Cell 0 is nearest `wsi`. Inputs come first, then bidirectional bits, outputs and enables. Ports
//! keep the order of the core's header, and each starts with its rightmost bit.

use std::ops::Range;

use crate::soc::{Bidir, CellOptions, Core, PortId};
use crate::verilog::Direction;

pub(crate) struct Boundary {
    pub inputs: Range<u32>,
    pub bidirs: Range<u32>,
    pub outputs: Range<u32>,
    pub enables: Range<u32>,
    /// Each port's cells, in the order of their numbers.
    pub groups: Vec<(Range<u32>, CellGroup)>,
}

pub(crate) enum CellGroup {
    Input(PortId, CellOptions),
    Output(PortId, CellOptions),
    Bidir { ports: Bidir, enable_cell: u32 },
}

impl CellGroup {
    /// The port that names the group.
    pub fn port(&self) -> PortId {
        match self {
            Self::Input(port, _) | Self::Output(port, _) => *port,
            Self::Bidir { ports, .. } => ports.input,
        }
    }
}

impl Boundary {
    pub fn of(core: &Core) -> Self {
        let counts = core.cell_counts();
        let inputs = 0..counts.inputs;
        let bidirs = inputs.end..inputs.end + counts.bidirs;
        let outputs = bidirs.end..bidirs.end + counts.outputs;
        let enables = outputs.end..core.wbr_length();

        let one_way = |direction, group: fn(PortId, CellOptions) -> CellGroup| {
            core.data_ports(direction)
                .map(move |(id, port, options)| (port.width(), group(id, options.clone())))
        };
        let two_way = core.bidirs.iter().zip(enables.clone()).map(|(&ports, enable_cell)| {
            (core.ports[ports.input].width(), CellGroup::Bidir { ports, enable_cell })
        });
        let groups = one_way(Direction::Input, CellGroup::Input)
            .chain(two_way)
            .chain(one_way(Direction::Output, CellGroup::Output))
            .scan(0, |next, (width, group)| {
                *next += width;
                Some((*next - width..*next, group))
            })
            .collect();
        Self { inputs, bidirs, outputs, enables, groups }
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
        (group.port(), Some(cell - cells.start))
    }

    /// What a cell serves, such as `data[3]`.
    pub fn cell_name(&self, core: &Core, cell: u32) -> String {
        let (port, offset) = self.port_of(core, cell);
        let port = &core.ports[port];
        port.name.bit_name(offset.and(port.range), offset.unwrap_or(0))
    }
}
