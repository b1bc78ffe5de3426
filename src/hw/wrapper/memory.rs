//! What the wrapper of a memory adds: the verdict of its stages, and the way to its register.

use super::control::{Control, selects};
use super::rtl::Frame;
use crate::hw::library::Block;
use crate::hw::memory;
use crate::hw::structure::{Instance, Structure};
use crate::soc::memory::{Engine, Memory, Phase};
use crate::soc::{TestId, TestKind};
use crate::verilog::{Expr, Net};

pub(super) struct MemoryNets {
    /// The verdict, if the stage that runs ended in this cycle.
    pub pass: Net,
    /// The end of the register, in a memory with a controller.
    pub scan_out: Option<Net>,
}

fn running(frame: &Frame, wanted: impl Fn(TestId) -> bool) -> Expr {
    Expr::any(selects(frame, wanted))
}

/// Gives the status bit that the WIR captures, too.
pub(super) fn monitor(
    module: &mut Structure,
    frame: &Frame,
    memory: &Memory,
) -> (Expr, MemoryNets) {
    module.section("The verdict of the memory's test.");
    let (pass, passed) = (module.wire("memory_pass"), module.wire("self_test_passed"));
    let scan_out = memory.engine.as_ref().map(|_| module.wire("memory_so"));
    if memory.engine.is_none() {
        let bits = frame.core.tests.iter().filter_map(|test| match test.kind {
            TestKind::SelfTest { pass, .. } => Some(frame.inner_bit(pass?)),
            _ => None,
        });
        module.assign(&pass, Expr::any(bits));
    }
    if let Some(failing) = &frame.failing {
        module.assign(failing, running(frame, |test| memory.is_decisive(test)).and(!pass.all()));
    }
    let judges = |phase| {
        let stage = |test: TestId| memory.stages[test.index()];
        running(frame, |test| stage(test).phase == phase && stage(test).is_last)
    };
    let monitor = match &frame.pending {
        Some(pending) => (module.block(Block::RepairMonitor, "u_repair_monitor"))
            .inputs(frame.serial.clock_and_reset())
            .input("run", &frame.hold)
            .input("testing", judges(Phase::Test))
            .input("analysing", judges(Phase::Repair))
            .input("retesting", judges(Phase::Retest))
            .input("pass", &pass)
            .output("pending", pending),
        None => (module.block(Block::SelfTestMonitor, "u_self_test_monitor"))
            .inputs(frame.serial.clock_and_reset())
            .input("running", judges(Phase::Test))
            .input("pass", &pass),
    };
    module.add(monitor.output("passed", &passed));
    (passed.all(), MemoryNets { pass, scan_out })
}

/// The instance of the module that holds the arrays, with all but the core's own ports connected.
pub(super) fn instance(
    module: &mut Structure,
    frame: &Frame,
    control: &Control,
    engine: &Engine,
) -> Option<Instance> {
    let (stages, nets) = (&frame.core.memory.as_ref()?.stages, control.memory.as_ref()?);
    let runs = |phase| running(frame, |test| stages[test.index()].phase == phase);
    let inputs = [
        frame.serial.wrck.all(),
        frame.serial.wrstn.all(),
        control.signal("take_over").all(),
        frame.hold.all(),
        runs(Phase::Test),
        runs(Phase::Repair),
        runs(Phase::Retest),
        Expr::every(frame.side_band.tick.iter().map(Net::all)),
        control.signal("bist_shift").all(),
        frame.wsi.all(),
    ];
    let outputs = [&nets.pass, nets.scan_out.as_ref()?];
    let mut instance = module.adopt(memory::build(frame.soc, frame.core, engine).0, "u_core");
    for (name, value) in memory::FROM_WRAPPER.into_iter().zip(inputs) {
        instance = instance.input(&memory::port(name), value);
    }
    let outputs = memory::TO_WRAPPER.into_iter().zip(outputs);
    Some(outputs.fold(instance, |instance, (name, net)| instance.output(&memory::port(name), net)))
}
