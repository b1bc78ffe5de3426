//! Memories: their arrays, their March programs, and the stages of their test.
//!
//! A memory, or a group with one controller, is a [`Core`] whose tests are its stages. Each is a
//! self-test, and they run in their order.

mod array;
mod march;
mod register;

use std::sync::Arc;

pub(crate) use self::array::*;
pub(crate) use self::march::*;
pub(crate) use self::register::*;
use crate::soc::{Core, InstanceId, PortId, Soc, TestId};

#[derive(Clone, Debug)]
pub(crate) struct Memory {
    /// One for each test of its core: the blocks of the test, and then either nothing or the repair and
    /// the blocks of the retest.
    pub stages: Vec<Stage>,
    pub pause: Pause,
    /// The chance that it needs no repair, if it works in the end.
    pub clean: f64,
    /// `None` for a memory that is given by its stages alone, which gets a stand-in.
    pub engine: Option<Engine>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Test,
    Repair,
    Retest,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage {
    pub phase: Phase,
    /// Whether it ends its phase, and so has the verdict. A pause follows any other.
    pub is_last: bool,
}

/// The cycles from the end of one block to the start of the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pause {
    pub least: u64,
    pub most: Option<u64>,
}

/// A March controller, and the arrays that it tests side by side.
#[derive(Clone, Debug)]
pub(crate) struct Engine {
    pub program: Program,
    /// At least one.
    pub arrays: Vec<Array>,
    /// If an array has spares: the core's ports of the names in [`FUSE_PORTS`].
    pub fuse_ports: Option<[PortId; 5]>,
    /// Whether the arrays are models that take faults, in place of macros and stand-ins.
    pub takes_faults: bool,
}

/// They shift the repair registers in functional mode.
pub(crate) const FUSE_PORTS: [&str; 5] =
    ["repair_clk", "repair_rst_n", "repair_shift", "repair_in", "repair_out"];

impl Memory {
    /// What follows `<name>_<core>` in the name of the module that holds its arrays.
    pub const SUFFIX: &str = "_memory";
    /// Starts the name of each port between that module and the wrapper.
    pub const PORT_PREFIX: &str = "mbist_";

    pub fn can_repair(&self) -> bool {
        self.stages.iter().any(|stage| stage.phase == Phase::Repair)
    }

    /// Each stage with the next, and the time between them.
    pub fn lags(&self) -> impl Iterator<Item = (TestId, TestId, Pause)> {
        self.stages.iter().zip(1..self.stages.len()).map(|(stage, next)| {
            let pause = if stage.is_last { Pause::default() } else { self.pause };
            (TestId::new(next - 1), TestId::new(next), pause)
        })
    }

    /// Whether the stage's failure is the chip's.
    pub fn is_decisive(&self, test: TestId) -> bool {
        let Stage { phase, is_last } = self.stages[test.index()];
        is_last && (phase != Phase::Test || !self.can_repair())
    }
}

impl Engine {
    /// The cycles after a block's last operation until its verdict: the read, the comparison and the log.
    pub fn drain(&self) -> u32 {
        self.arrays.iter().map(|array| array.latency).fold(0, u32::max) + 2
    }

    pub fn words(&self) -> u64 {
        self.arrays.iter().map(|array| array.words).fold(0, u64::max)
    }

    /// The program runs this often: each background through the first ports, and then through any second.
    pub fn passes(&self) -> usize {
        let has_second = self.arrays.iter().any(Array::has_second_route);
        self.program.backgrounds.len() << u8::from(has_second)
    }

    /// The cycles of each block of a test.
    pub fn blocks(&self) -> Vec<u64> {
        let operations = self.program.operations(self.words(), self.passes() as u64);
        operations.into_iter().map(|count| count + u64::from(self.drain())).collect()
    }

    /// The cycles of the repair, if an array has spares.
    pub fn analysis(&self) -> Option<u64> {
        self.arrays.iter().filter(|array| array.has_spares()).map(Array::analysis).max()
    }
}

impl Core {
    pub fn engine(&self) -> Option<&Engine> {
        self.memory.as_ref()?.engine.as_ref()
    }

    pub fn can_repair(&self) -> bool {
        self.memory.as_ref().is_some_and(|memory| memory.can_repair())
    }

    /// Whether the sequencer skips this test unless an earlier one has failed.
    pub fn may_skip(&self, test: TestId) -> bool {
        self.memory.as_ref().is_some_and(|memory| memory.stages[test.index()].phase != Phase::Test)
    }
}

impl Soc {
    pub fn memories(&self) -> impl Iterator<Item = (InstanceId, &Arc<Memory>)> {
        self.instances.indices().filter_map(|id| Some((id, self.core_of(id).memory.as_ref()?)))
    }
}
