//! Places the boundary cells of a wrapper, a block per port.

use std::ops::Range;

use super::clocking::Clocking;
use super::control::Control;
use super::rtl::Frame;
use super::{Boundary, CellGroup, Run};
use crate::hw::library::Block;
use crate::hw::structure::Structure;
use crate::soc::{CellStyle, Core, Level};
use crate::verilog::{Direction, Expr, Literal, Net};

/// The scan nets of the cells. Each port has its own, which keeps event-driven simulators fast.
pub(crate) struct WbrNets(pub Vec<CellNets>);

pub(crate) struct CellNets {
    pub cells: Range<u32>,
    pub cti: Net,
    pub cto: Net,
}

impl WbrNets {
    pub(super) fn declare(module: &mut Structure, core: &Core, boundary: &Boundary) -> Self {
        module.section("The scan input and output of each boundary cell.");
        let counted =
            boundary.groups.iter().map(|(cells, group)| (cells.clone(), group.stem(core)));
        let enables = boundary
            .enables
            .clone()
            .zip(&core.bidirs)
            .map(|(cell, bidir)| (cell..cell + 1, core.ports[bidir.enable].name.hint()));
        let nets = counted.chain(enables).map(|(cells, stem)| {
            let mut declare = |end: &str| {
                let name = format!("{stem}_{end}");
                if cells.len() == 1 {
                    module.wire(&name)
                } else {
                    module.bus(&name, cells.end - cells.start)
                }
            };
            CellNets { cti: declare("cti"), cto: declare("cto"), cells }
        });
        Self(nets.collect())
    }

    /// The nets that hold a cell, and its offset in them.
    pub fn of(&self, cell: u32) -> (&CellNets, u32) {
        let nets = &self.0[self.0.partition_point(|nets| nets.cells.end <= cell)];
        (nets, cell - nets.cells.start)
    }

    pub(super) fn output(&self, cell: u32) -> Expr {
        let (nets, offset) = self.of(cell);
        nets.cto.bit(offset)
    }
}

pub(super) fn build(module: &mut Structure, frame: &Frame, control: &Control, clocking: &Clocking) {
    module.section("Boundary cells.");
    for (cells, group) in &frame.wrapper.boundary.groups {
        let width = cells.end - cells.start;
        let (nets, name) = (frame.wbr.of(cells.start).0, group.stem(frame.core));
        let clocks = clocking.group(frame.core.ports[group.port()].domain);
        let clock = clocks.cell_clock.as_ref().expect("cells have a clock");
        let mut place = |block| {
            (module.block(block, &format!("u_{name}_cells")).number("WIDTH", width))
                .input("clk", clock)
                .input("shift", &clocks.cell_shift)
                .input("cti", &nets.cti)
                .output("cto", &nets.cto)
        };
        let (run, side) = match group {
            CellGroup::Spare(_) => {
                let (shift, d, q) = (clocks.cell_shift.all(), nets.cti.all(), nets.cto.all());
                module.retime(&format!("u_{name}"), clock, shift, d, q, width);
                continue;
            }
            CellGroup::Input(run) => (run, "inputs"),
            CellGroup::Output(run) => (run, "outputs"),
            CellGroup::Bidir { ports, enable_cell } => {
                let mut instance = place(Block::BidirCells)
                    .number("ENABLES", frame.inner[ports.enable].width())
                    .literal("ACTIVE", Literal::bit(ports.active == Level::High))
                    .input("enable_cti", &frame.wbr.of(*enable_cell).0.cti)
                    .output("enable_cto", frame.wbr.output(*enable_cell))
                    .input("wrstn", &frame.serial.wrstn);
                for name in ["take_over", "drive_inputs", "drive_outputs", "drive_pads"] {
                    instance = instance.input(name, control.signal(name));
                }
                module.add(
                    instance
                        .input("pad_i", &frame.outer(ports.input))
                        .output("pad_o", &frame.outer(ports.output))
                        .output("pad_oe", &frame.outer(ports.enable))
                        .output("core_i", &frame.inner[ports.input])
                        .input("core_o", &frame.inner[ports.output])
                        .input("core_oe", &frame.inner[ports.enable]),
                );
                continue;
            }
        };

        let signal = |action: &str| control.signal(&format!("{action}_{side}"));
        let launch = || control.launch.as_ref().expect("such cells are for a two-pattern test");
        let boundary = &frame.wrapper.boundary;
        let second = match run.style {
            CellStyle::Enhanced => Some(frame.wbr.of(boundary.spares_of(run).start).0.cto.all()),
            CellStyle::Shifted => {
                let first = frame.wbr.output(boundary.input_before(cells.start));
                let others = (width > 1).then(|| nets.cto.part(0, width - 1));
                Some(Expr::concat([first].into_iter().chain(others)))
            }
            CellStyle::Plain | CellStyle::Switched | CellStyle::Bare => None,
        };
        let instance = if run.update {
            place(Block::UpdateCells)
                .inputs(frame.serial.clock_and_reset())
                .input("update", signal("update"))
                .input("guard", signal("guard"))
        } else if let Some(second) = second {
            place(Block::LaunchCells).input("launch", &launch().launch).input("second", second)
        } else {
            place(Block::BoundaryCells)
        };
        let drive = match run.style {
            CellStyle::Switched => signal("drive").all().and(!launch().launched.all()),
            _ => signal("drive").all(),
        };
        let (from, to) = ends(frame, run);
        let instance = instance.input("drive", drive).input("cfi", from);
        if let Some(safe) = &run.safe {
            let unguarded = module.wire_like(&format!("{name}_cfo"), &nets.cto);
            module.add(instance.output("cfo", &unguarded));
            let guarded = [(signal("guard").all(), Literal::bits(safe).into())];
            module.assign(to, Expr::select(guarded, unguarded.all()));
        } else {
            module.add(instance.output("cfo", to));
        }
    }
    module.section("These bits have no cells: those of the neighbours stand in.");
    for (from, to) in frame.wrapper.boundary.bare.iter().map(|run| ends(frame, run)) {
        module.assign(to, from);
    }
}

/// What enters a run, and what it drives.
fn ends(frame: &Frame, run: &Run) -> (Expr, Expr) {
    let part = |net: &Net| net.part(run.bits.start, run.bits.end - run.bits.start);
    let (outer, inner) = (part(&frame.outer(run.port)), part(&frame.inner[run.port]));
    match frame.core.ports[run.port].direction {
        Direction::Input => (outer, inner),
        _ => (inner, outer),
    }
}
