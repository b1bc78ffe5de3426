//! A checked plan, as the later stages read it.

use index_vec::IndexVec;

pub(crate) use super::protocol::{Phase, Register, SerialPath, WIR_WIDTH};
pub(crate) use super::wrapper::Shifted;
use crate::soc::{ChainId, Core, InstanceId, TestId};
use crate::units::Cycles;

/// Times count from the end of set-up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    /// The last end; zero if there is no test.
    pub test_cycles: Cycles,
    /// With the [`Protocol`](super::Protocol) around the tests.
    pub total_cycles: Cycles,
    /// No plan for this SoC has fewer `test_cycles`.
    pub lower_bound: Cycles,
    /// Every test of every instance.
    pub tests: IndexVec<InstanceId, IndexVec<TestId, PlannedTest>>,
    /// The test buses or rails; none in a flexible TAM. An instance with a scan test is on one.
    pub buses: Vec<Bus>,
}

/// A test bus or a rail. A test on it takes its first wires and leaves the rest idle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bus {
    pub wires: Vec<u32>,
    /// At least one. On a rail, in the order in which the data passes them.
    pub instances: Vec<InstanceId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PlannedTest {
    pub start: Cycles,
    /// Exclusive. Exactly the test's own cycles and its latency after `start`.
    pub end: Cycles,
    /// The TAM wire of each chain. Empty for a random test or a self-test.
    pub wires: Vec<u32>,
    /// At least one, except for a self-test.
    pub chains: Vec<WrapperChain>,
    pub latency: Latency,
}

/// The registers between the chip's pins and a wrapper: retiming stages and rail bypasses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Latency {
    pub input: Cycles,
    pub output: Cycles,
}

/// From its scan input: input cells, bidirectional cells, the core's chains, output cells.
/// Cells are dealt out in order, so chain 0 has the first of each kind. A chain may be empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct WrapperChain {
    pub inputs: u32,
    pub bidirs: u32,
    pub scan: Vec<ChainId>,
    pub outputs: u32,
}

impl WrapperChain {
    pub fn lengths(&self, core: &Core) -> ScanLengths {
        let scan: u64 = self.scan.iter().map(|&chain| u64::from(core.chains[chain].length)).sum();
        let both = scan + u64::from(self.bidirs);
        ScanLengths {
            scan_in: both + u64::from(self.inputs),
            scan_out: both + u64::from(self.outputs),
        }
    }
}

/// The shifts that load a pattern and those that unload its response.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ScanLengths {
    pub scan_in: u64,
    pub scan_out: u64,
}

impl ScanLengths {
    /// The longest of each over a wrapper's chains.
    pub fn of(core: &Core, chains: &[WrapperChain]) -> Self {
        chains.iter().map(|chain| chain.lengths(core)).fold(Self::default(), |a, b| Self {
            scan_in: a.scan_in.max(b.scan_in),
            scan_out: a.scan_out.max(b.scan_out),
        })
    }

    /// The shifts between two captures, which unload one pattern while they load the next.
    pub fn overlapped(self) -> u64 {
        self.scan_in.max(self.scan_out)
    }

    /// `elapsed` counts from the test's first shift.
    pub fn step_at(self, elapsed: Cycles) -> ScanStep {
        let Some(later) = elapsed.0.checked_sub(self.scan_in + 1) else {
            return ScanStep {
                captures_before: 0,
                shifts_before: elapsed.0,
                is_capture: elapsed.0 == self.scan_in,
            };
        };
        let (periods, shifts_before) =
            (later / (self.overlapped() + 1), later % (self.overlapped() + 1));
        ScanStep {
            captures_before: periods + 1,
            shifts_before,
            is_capture: shifts_before == self.overlapped(),
        }
    }

    pub fn cycles(self, patterns: u64) -> Cycles {
        Cycles((1 + self.overlapped()) * patterns + self.scan_in.min(self.scan_out))
    }
}

/// Where a cycle falls in a scan test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ScanStep {
    pub captures_before: u64,
    /// The shifts since the last capture, or since the start.
    pub shifts_before: u64,
    pub is_capture: bool,
}
