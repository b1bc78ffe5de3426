//! The core inside its wrapper, and the clocks, resets and test inputs that the wrapper takes over.

use std::collections::HashSet;

use super::control::{Control, selects};
use super::rtl::Frame;
use crate::hw::stand_in;
use crate::hw::structure::Structure;
use crate::soc::{CellKind, Level, PortBit, Role, TestKind};
use crate::verilog::{Direction, Expr, Net};

/// Drives the core's control inputs. Gives the test clock of a core that has a clock.
pub(super) fn take_over(module: &mut Structure, frame: &Frame, control: &Control) -> Option<Net> {
    module.section("In test the core runs on a gated wrck, and its resets are inactive.");
    let in_test = || control.signal("take_over").all();
    let at_level = |level, active: Expr| if level == Level::High { active } else { !active };
    let chain_inputs: HashSet<_> = frame.core.chains.iter().map(|chain| chain.input).collect();
    let mut test_clock = None;
    for (id, port) in frame.core.ports.iter_enumerated() {
        let inner = &frame.inner[id];
        let bits = (0..port.width()).map(|offset| PortBit { port: id, offset });
        match port.role {
            _ if port.direction != Direction::Input => {}
            Role::Clock => {
                let gated: &Net = test_clock.get_or_insert_with(|| {
                    let gated = module.wire("test_clock");
                    let nets = [&frame.serial.wrck, control.signal("core_clock_enable"), &gated];
                    module.cell(CellKind::ClockGate, "u_test_clock_gate", nets.map(Net::all));
                    gated
                });
                let nets = [frame.outer(id).all(), gated.all(), in_test(), inner.all()];
                module.cell(CellKind::ClockMux, &format!("u_{}_mux", inner.name.as_str()), nets);
            }
            Role::Reset(Level::High) => module.assign(inner, frame.outer(id).all().and(!in_test())),
            Role::Reset(Level::Low) => {
                module.assign(inner, Expr::any([frame.outer(id).all(), in_test()]))
            }
            Role::TestMode(level) => module.assign(inner, at_level(level, in_test())),
            Role::ScanEnable(level) => {
                module.assign(inner, at_level(level, control.signal("scan_enable").all()))
            }
            Role::ScanData => {
                for bit in bits.filter(|bit| !chain_inputs.contains(bit)) {
                    module.assign(frame.inner_bit(bit), Expr::constant(false));
                }
            }
            Role::SelfTest => {
                let started_by = |bit| {
                    Expr::any(selects(
                        frame,
                        |test| matches!(frame.core.tests[test].kind, TestKind::SelfTest { start, .. } if start == Some(bit)),
                    ))
                };
                module.assign(inner, Expr::concat(bits.map(started_by)));
            }
            Role::Data(_) | Role::Bidir | Role::Unwrapped | Role::MegaTest => {}
        }
    }
    test_clock
}

pub(super) fn instantiate(module: &mut Structure, frame: &Frame) {
    module.section("The core.");
    let mut instance = match &frame.core.rtl {
        Some(rtl) => (rtl.parameters.iter())
            .fold(module.instance(rtl.top.clone(), "u_core"), |core, (name, value)| {
                core.parameter(name.clone(), value)
            }),
        None => module.generated(&stand_in::suffix(frame.core), "u_core"),
    };
    for (port, net) in frame.core.ports.iter().zip(&frame.inner) {
        instance = instance.connect(port.direction, port.name.clone(), net);
    }
    module.add(instance);
}
