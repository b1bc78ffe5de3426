//! The test ports of a wrapper: the standard serial port, and the sequencer's side-band inputs.

use super::wrapper::Path;
use crate::soc::{Core, Soc};
use crate::verilog::{Direction, Ident, Net};

/// The serial port's inputs that all wrappers share.
#[derive(Clone)]
pub(super) struct SerialControl {
    pub wrck: Net,
    pub wrstn: Net,
    /// `select_wir`, `capture_wr`, `shift_wr` and `update_wr`.
    pub operations: [Net; 4],
}

impl SerialControl {
    pub fn new() -> Self {
        Self {
            wrck: Net::scalar("wrck"),
            wrstn: Net::scalar("wrstn"),
            operations: ["select_wir", "capture_wr", "shift_wr", "update_wr"].map(Net::scalar),
        }
    }

    pub fn clock_and_reset(&self) -> [&Net; 2] {
        [&self.wrck, &self.wrstn]
    }

    pub fn nets(&self) -> impl Iterator<Item = &Net> {
        self.clock_and_reset().into_iter().chain(&self.operations)
    }
}

/// Where a wrapper is slower than its clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pacing {
    pub self_tests: bool,
    pub bypass: bool,
}

/// What the sequencer tells one wrapper, beside `seq_hold`. A wrapper has only those it can use.
pub(super) struct SideBand {
    /// A bit per test.
    pub select: Option<Net>,
    pub shift: Option<Net>,
    pub capture: Option<Net>,
    pub update: Option<Net>,
    /// A self-test takes a step.
    pub tick: Option<Net>,
    /// The parallel bypass takes a step.
    pub bypass: Option<Net>,
}

impl SideBand {
    /// Its nets, with `prefix` before each name.
    pub fn of(core: &Core, pacing: Pacing, prefix: &str) -> Self {
        let tests = core.tests.len() as u32;
        let shifts = core.tests.iter().any(|test| test.kind.patterns().is_some());
        let updates = core.data_ports(Direction::Input).any(|(_, _, options)| options.update);
        let scalar =
            |present: bool, name: &str| present.then(|| Net::scalar(&format!("{prefix}{name}")));
        Self {
            select: (tests > 0).then(|| Net::vector(&format!("{prefix}seq_select"), tests)),
            shift: scalar(shifts || core.mega.is_some(), "seq_shift"),
            capture: scalar(shifts, "seq_capture"),
            update: scalar(shifts && updates, "seq_update"),
            tick: scalar(pacing.self_tests, "seq_tick"),
            bypass: scalar(pacing.bypass, "seq_bypass"),
        }
    }

    /// The sequencer's share, where a packet port has the rest.
    pub fn scheduled(self, core: &Core) -> Self {
        let rename = |net: Net| Net { name: Ident::own(format!("{}_scheduled", net.name)), ..net };
        let [shift, capture, update] = [self.shift, self.capture, self.update]
            .map(|net| net.filter(|_| core.bist.is_some()).map(rename));
        Self {
            select: self.select.map(rename),
            shift,
            capture,
            update,
            tick: self.tick.map(rename),
            bypass: None,
        }
    }

    pub fn nets(&self) -> impl Iterator<Item = &Net> {
        [&self.select, &self.shift, &self.capture, &self.update, &self.tick, &self.bypass]
            .into_iter()
            .flatten()
    }
}

/// A wrapper's output, if the sequencer stops at a failure: a self-test runs, and would fail if this
/// were its last cycle.
pub(super) fn failing(soc: &Soc, core: &Core, prefix: &str) -> Option<Net> {
    soc.reports_failure(core).then(|| Net::scalar(&format!("{prefix}seq_failing")))
}

/// Likewise: a self-test runs, and has found a fault already.
pub(super) fn failed(soc: &Soc, core: &Core, prefix: &str) -> Option<Net> {
    let can_tell = core.tests.iter().any(|test| test.early_failure.is_some());
    (soc.rules.aborts && can_tell).then(|| Net::scalar(&format!("{prefix}seq_failed")))
}

/// The output of a memory's wrapper: its test has failed, and its repair or its retest is still to run.
pub(super) fn pending(core: &Core, prefix: &str) -> Option<Net> {
    core.can_repair().then(|| Net::scalar(&format!("{prefix}seq_pending")))
}

/// The ports through which a wrapper lends its cells.
pub(super) struct LendPort {
    /// A bit per duty.
    pub select: Net,
    pub shift: Net,
    pub capture: Net,
    /// A bit per path.
    pub input: Net,
    pub output: Net,
}

impl LendPort {
    /// Its nets, with `prefix` before each name. `None` if there is no duty.
    pub fn of(duties: &[Vec<Path>], prefix: &str) -> Option<Self> {
        let paths = duties.iter().map(|paths| paths.len() as u32).sum();
        (paths > 0).then(|| Self {
            select: Net::vector(&format!("{prefix}seq_lend"), duties.len() as u32),
            shift: Net::scalar(&format!("{prefix}seq_lend_shift")),
            capture: Net::scalar(&format!("{prefix}seq_lend_capture")),
            input: Net::vector(&format!("{prefix}lend_in"), paths),
            output: Net::vector(&format!("{prefix}lend_out"), paths),
        })
    }

    /// Those that the sequencer drives.
    pub fn controls(&self) -> [&Net; 3] {
        [&self.select, &self.shift, &self.capture]
    }

    /// Each net, and its direction at the wrapper.
    pub fn nets(&self) -> Vec<(Direction, &Net)> {
        let inputs = self.controls().into_iter().chain([&self.input]);
        inputs
            .map(|net| (Direction::Input, net))
            .chain([(Direction::Output, &self.output)])
            .collect()
    }
}

/// The parallel port of one wrapper.
pub(super) struct ParallelPort {
    pub wpi: Net,
    pub wpo: Net,
    /// High while the wrapper's instruction is WP_INTEST or WP_EXTEST.
    pub selected: Net,
}

impl ParallelPort {
    /// Its nets, with `prefix` before each name.
    pub fn of(width: u32, prefix: &str) -> Self {
        Self {
            wpi: Net::vector(&format!("{prefix}wpi"), width),
            wpo: Net::vector(&format!("{prefix}wpo"), width),
            selected: Net::scalar(&format!("{prefix}wp_selected")),
        }
    }

    /// Each net, and its direction at the wrapper.
    pub fn nets(&self) -> [(Direction, &Net); 3] {
        [
            (Direction::Input, &self.wpi),
            (Direction::Output, &self.wpo),
            (Direction::Output, &self.selected),
        ]
    }
}
