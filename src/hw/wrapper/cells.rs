//! Places the boundary cells of a wrapper, a block per port.

use std::ops::Range;

use super::clocking::Clocking;
use super::control::Control;
use super::rtl::Frame;
use super::{Boundary, CellGroup};
use crate::hw::library::Block;
use crate::hw::structure::Structure;
use crate::soc::{Core, Level};
use crate::verilog::{Expr, Literal, Net};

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
        let counted = boundary.groups.iter().map(|(cells, group)| (cells.clone(), group.port()));
        let enables = boundary
            .enables
            .clone()
            .zip(&core.bidirs)
            .map(|(cell, bidir)| (cell..cell + 1, bidir.enable));
        let nets = counted.chain(enables).map(|(cells, port)| {
            let mut declare = |end: &str| {
                let name = format!("{}_{end}", core.ports[port].name.hint());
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
        let (nets, name) =
            (frame.wbr.of(cells.start).0, frame.core.ports[group.port()].name.hint());
        let clocks = clocking.group(frame.core.ports[group.port()].domain);
        let mut place = |block| {
            (module.block(block, &format!("u_{name}_cells")).number("WIDTH", width))
                .input("clk", clocks.cell_clock.as_ref().expect("cells have a clock"))
                .input("shift", &clocks.cell_shift)
                .input("cti", &nets.cti)
                .output("cto", &nets.cto)
        };
        let (options, side, from, to) = match group {
            CellGroup::Input(port, options) => {
                (options, "inputs", frame.outer(*port), frame.inner[*port].clone())
            }
            CellGroup::Output(port, options) => {
                (options, "outputs", frame.inner[*port].clone(), frame.outer(*port))
            }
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
        let instance = if options.update {
            place(Block::UpdateCells)
                .inputs(frame.serial.clock_and_reset())
                .input("update", signal("update"))
                .input("guard", signal("guard"))
        } else {
            place(Block::BoundaryCells)
        };
        let instance = instance.input("drive", signal("drive")).input("cfi", &from);
        if let Some(safe) = &options.safe {
            let unguarded = module.wire_like(&format!("{name}_cfo"), &to);
            module.add(instance.output("cfo", &unguarded));
            module.assign(
                &to,
                Expr::select(
                    [(signal("guard").all(), Literal::bits(safe).into())],
                    unguarded.all(),
                ),
            );
        } else {
            module.add(instance.output("cfo", &to));
        }
    }
}
