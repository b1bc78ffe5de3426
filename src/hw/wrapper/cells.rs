//! Places the boundary cells of a wrapper, a block per port.

use super::CellGroup;
use super::control::Control;
use super::rtl::Frame;
use crate::hw::library::Block;
use crate::hw::structure::Structure;
use crate::soc::{CellKind, Level};
use crate::verilog::{Expr, Literal, Net};

pub(super) fn build(module: &mut Structure, frame: &Frame, control: &Control) {
    let Some((cti, cto)) = &frame.wbr else { return };
    module.section("Boundary cells.");
    let clock = module.wire("cell_clock");
    let nets = [&frame.serial.wrck, control.signal("cell_clock_enable"), &clock];
    module.cell(CellKind::ClockGate, "u_cell_clock_gate", nets.map(Net::all));

    for (cells, group) in &frame.wrapper.boundary.groups {
        let width = cells.end - cells.start;
        let mut place = |block, net: &Net| {
            let name = net.name.as_str().trim_start_matches("core_");
            (module.block(block, &format!("u_{name}_cells")).number("WIDTH", width))
                .input("clk", &clock)
                .input("shift", control.signal("shift"))
                .input("cti", cti.part(cells.start, width))
                .output("cto", cto.part(cells.start, width))
        };
        let (port, options, side, from, to) = match group {
            CellGroup::Input(port, options) => {
                (*port, options, "inputs", frame.outer(*port), frame.inner[*port].clone())
            }
            CellGroup::Output(port, options) => {
                (*port, options, "outputs", frame.inner[*port].clone(), frame.outer(*port))
            }
            CellGroup::Bidir { ports, enable_cell } => {
                let mut instance = place(Block::BidirCells, &frame.inner[ports.input])
                    .number("ENABLES", frame.inner[ports.enable].width())
                    .literal("ACTIVE", Literal::bit(ports.active == Level::High))
                    .input("enable_cti", cti.bit(*enable_cell))
                    .output("enable_cto", cto.bit(*enable_cell))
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
            place(Block::UpdateCells, &frame.inner[port])
                .inputs(frame.serial.clock_and_reset())
                .input("update", signal("update"))
                .input("guard", signal("guard"))
        } else {
            place(Block::BoundaryCells, &frame.inner[port])
        };
        let instance = instance.input("drive", signal("drive")).input("cfi", &from);
        if let Some(safe) = &options.safe {
            let unguarded =
                module.wire_like(&format!("{}_cfo", frame.inner[port].name.as_str()), &to);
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
