//! The core inside its wrapper, and the resets and test inputs that the wrapper takes over.

use std::collections::HashSet;

use super::control::Control;
use super::rtl::Frame;
use super::{memory, self_test};
use crate::hw::stand_in;
use crate::hw::structure::Structure;
use crate::soc::{Level, PortBit, Role};
use crate::verilog::{Direction, Expr};

/// Drives the core's control inputs, but for its clocks and scan enables.
pub(super) fn take_over(module: &mut Structure, frame: &Frame, control: &Control) {
    module.section("In test the core's resets are inactive.");
    let in_test = || control.signal("take_over").all();
    let at_level = |level, active: Expr| if level == Level::High { active } else { !active };
    let chain_inputs: HashSet<_> = frame.core.chains.iter().map(|chain| chain.input).collect();
    for (id, port) in frame.core.ports.iter_enumerated() {
        let inner = &frame.inner[id];
        let bits = (0..port.width()).map(|offset| PortBit { port: id, offset });
        match port.role {
            _ if port.direction != Direction::Input => {}
            Role::Reset(Level::High) => module.assign(inner, frame.outer(id).all().and(!in_test())),
            Role::Reset(Level::Low) => {
                module.assign(inner, Expr::any([frame.outer(id).all(), in_test()]))
            }
            Role::TestReset => module.assign(inner, &frame.serial.wrstn),
            Role::TestMode(level) => module.assign(inner, at_level(level, in_test())),
            Role::ScanData => {
                for bit in bits.filter(|bit| !chain_inputs.contains(bit)) {
                    module.assign(frame.inner_bit(bit), Expr::constant(false));
                }
            }
            Role::SelfTest => {
                module.assign(
                    inner,
                    Expr::concat(bits.map(|bit| self_test::input(frame, control, bit))),
                );
            }
            Role::Data(_) | Role::Bidir | Role::Unwrapped => {}
            Role::Clock | Role::TestClock | Role::ScanEnable(_) | Role::MegaTest => {}
        }
    }
}

pub(super) fn instantiate(module: &mut Structure, frame: &Frame, control: &Control) {
    module.section("The core.");
    let of_memory = frame.core.engine().and_then(|it| memory::instance(module, frame, control, it));
    let mut instance = of_memory.unwrap_or_else(|| match &frame.core.rtl {
        Some(rtl) => (rtl.parameters.iter())
            .fold(module.instance(rtl.top.clone(), "u_core"), |core, (name, value)| {
                core.parameter(name.clone(), value)
            }),
        None => module.generated(&stand_in::suffix(frame.core), "u_core"),
    });
    for (port, net) in frame.core.ports.iter().zip(&frame.inner) {
        instance = instance.connect(port.direction, port.name.clone(), net);
    }
    module.add(instance);
}
