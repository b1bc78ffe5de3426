//! Starts and judges a core's own self-tests, for the sequencer and for WS_SELF_TEST.

use super::control::{Control, selects};
use super::rtl::Frame;
use crate::hw::library::Block;
use crate::hw::structure::Structure;
use crate::soc::{PortBit, Test, TestId, TestKind};
use crate::verilog::Expr;

/// What drives an input of the core that belongs to a self-test.
pub(super) fn input(frame: &Frame, control: &Control, bit: PortBit) -> Expr {
    let (core, shift) = (frame.core, control.signal("signature_shift").all());
    match core.signature() {
        Some(port) if port.shift == bit => return shift,
        Some(port) if port.input == bit => return frame.wsi.all(),
        _ => {}
    }
    let starts = |test: TestId| matches!(core.tests[test].kind, TestKind::SelfTest { start, .. } if start == Some(bit));
    let by_tester = core.only_self_test().filter(|&test| starts(test)).map(|_| {
        let unless_read = core.signature().map(|_| !shift);
        Expr::every([control.signal("self_test").all()].into_iter().chain(unless_read))
    });
    Expr::any(selects(frame, starts).into_iter().chain(by_tester))
}

/// Gives the status bit that the WIR captures.
pub(super) fn monitor(module: &mut Structure, frame: &Frame, control: &Control) -> Expr {
    let pass = |test: &Test| match test.kind {
        TestKind::SelfTest { pass, .. } if !test.is_paused => pass.map(|bit| frame.inner_bit(bit)),
        _ => None,
    };
    let tests = frame.core.tests.iter().filter(|test| test.kind.is_self_test());
    let running = selects(frame, |test| frame.core.tests[test].kind.is_self_test());
    if running.is_empty() {
        return Expr::constant(false);
    }
    module.section("The verdicts of the core's self-tests.");
    let passed = module.wire("self_test_passed");
    let while_running = |term: &dyn Fn(&Test) -> Option<Expr>| {
        let terms = tests.clone().zip(&running);
        Expr::any(terms.filter_map(|(test, running)| Some(running.clone().and(term(test)?))))
    };
    if let Some(failing) = &frame.failing {
        module.assign(failing, while_running(&|test| Some(!pass(test)?)));
    }
    if let Some(failed) = &frame.failed {
        module.assign(failed, while_running(&|test| Some(frame.inner_bit(test.early_failure?))));
    }
    let step = frame.core.only_self_test().map(|_| control.signal("self_test_step").all());
    let running = running.iter().map(|it| Expr::any([it.clone()].into_iter().chain(step.clone())));
    let verdicts = tests.clone().map(|test| pass(test).unwrap_or(Expr::constant(true)));
    let monitor = module
        .block(Block::SelfTestMonitor, "u_self_test_monitor")
        .number("TESTS", running.len() as u32)
        .inputs(frame.serial.clock_and_reset())
        .input("running", Expr::concat(running))
        .input("pass", Expr::concat(verdicts))
        .output("passed", &passed);
    module.add(monitor);
    passed.all()
}
