//! A checked plan, as the later stages read it.

use std::ops::Range;

use index_vec::IndexVec;

use super::packet::Packets;
use super::{Codec, Expected, Route};
use crate::soc::{ChainId, Core, DomainId, InstanceId, TestId, TestRef};
use crate::units::{Cycles, Rate};

/// Times count from the end of set-up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    /// The last end; zero if there is no test.
    pub test_cycles: Cycles,
    /// With the [`Protocol`](super::Protocol) around the tests.
    pub total_cycles: Cycles,
    /// No plan for this SoC has fewer `test_cycles`.
    pub lower_bound: Cycles,
    /// Until the first failure or the last end, if the chip aborts on a failure.
    pub expected_cycles: Option<Expected>,
    /// Every test of every instance; of a split test, the first piece. See [`Self::pieces`].
    pub tests: IndexVec<InstanceId, IndexVec<TestId, PlannedTest>>,
    /// The test buses or rails; none in a flexible TAM. An instance with a scan test is on one.
    pub buses: Vec<Bus>,
}

impl Plan {
    /// Every whole test and every piece, by instance, test and time.
    pub fn pieces(&self) -> impl Iterator<Item = (TestRef, &PlannedTest)> {
        self.tests.iter_enumerated().flat_map(|(instance, tests)| {
            let tests = tests.iter_enumerated();
            tests
                .flat_map(move |(test, it)| it.pieces().map(move |piece| ((instance, test), piece)))
        })
    }
}

/// A test bus or a rail. A test on it takes its first wires and leaves the rest idle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Bus {
    /// Wires inside the chip. All buses together number them from 0 without a gap, unless all run at
    /// the tester's rate: then they are the pins. Each takes `rate` pins, and the TAM has pins for all.
    pub wires: Vec<u32>,
    pub rate: Rate,
    /// At least one. On a rail, in the order in which the data passes them.
    pub instances: Vec<InstanceId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PlannedTest {
    pub start: Cycles,
    /// Exclusive. Exactly the cycles that cover the test's steps, and its latency, after `start`.
    pub end: Cycles,
    /// The TAM wire of each chain, or what feeds the VTB or the converter. Empty for a random test
    /// or a self-test.
    pub wires: Vec<u32>,
    /// At least one, except for a self-test and a mega-core's. A multi-frequency test lists the lines
    /// of each domain in turn.
    pub chains: Vec<WrapperChain>,
    pub latency: Latency,
    /// That of its bus; the tester's if it has no wires. At a slower rate, `start + latency.input` is a
    /// multiple of the divider.
    pub rate: Rate,
    /// For each domain, in a multi-frequency test.
    pub virtual_cores: IndexVec<DomainId, VirtualCore>,
    /// In place of `wires`, in a packet TAM.
    pub packets: Option<Packets>,
    /// With `selective`, the chains outnumber the wires.
    pub codec: Codec,
    /// For each wire, in a transparent TAM.
    pub routes: Vec<Route>,
    /// What a piece of a split test runs.
    pub part: Option<Part>,
    /// The other pieces, if this is the first. No other test of the instance runs between them.
    pub later: Vec<PlannedTest>,
}

impl PlannedTest {
    /// Itself, and the later pieces of its test.
    pub fn pieces(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.later)
    }

    /// When the wrapper is under test: the planned time, less the latency on either side.
    pub fn active(&self) -> Range<Cycles> {
        self.start + self.latency.input..self.end - self.latency.output
    }

    /// When the sequencer's table has it active. Its select then travels along its routes, with the data.
    pub fn ordered(&self) -> Range<Cycles> {
        let (active, early) = (self.active(), Cycles(self.route_registers().0));
        active.start - early..active.end - early
    }

    /// The most on any route, on the way in and on the way out.
    pub fn route_registers(&self) -> (u64, u64) {
        self.routes.iter().map(Route::registers).fold((0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)))
    }
}

/// Some of a test's patterns, or of a self-test's cycles. A piece of a scan test ends with a capture,
/// and the response waits in the chains until the next piece shifts it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    /// Those that earlier pieces run.
    pub first: u64,
    /// At least one.
    pub count: u64,
    pub is_last: bool,
}

impl Part {
    /// The parts of one test that have these counts.
    pub fn series(counts: &[u64]) -> Vec<Self> {
        let parts = (1..).zip(counts).scan(0u64, |passed, (number, &count)| {
            let first = std::mem::replace(passed, passed.saturating_add(count));
            Some(Self { first, count, is_last: number == counts.len() })
        });
        parts.collect()
    }

    pub fn units(self) -> Range<u64> {
        self.first..self.first + self.count
    }
}

/// How a clock domain shifts. Its lines take `lines / divider` of the test's wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VirtualCore {
    /// Of the virtual test bus, each with one wrapper chain. Zero if the domain has nothing to shift.
    pub lines: u32,
    /// A power of two: the tester cycles in one shift.
    pub divider: u32,
    /// The cycles by which its shifts are staggered. Less than `divider`.
    pub offset: u32,
}

/// The registers between the chip's pins and a wrapper. Each way, that is the retiming stages, one
/// cycle for the converter of a bus that is faster than the tester, and the cycles that cover a step
/// for each rail bypass, or the registers of the longest route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Latency {
    pub input: Cycles,
    pub output: Cycles,
}

/// From its scan input: input cells, bidirectional cells, the core's chains, output cells.
/// Cells are dealt out in order, so chain 0 has the first of each kind (of its domain, if it has one).
/// A chain may be empty. Its input cells start with those of producers and then any spare flip-flops, and
/// its output cells end with those of consumers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct WrapperChain {
    pub inputs: u32,
    pub bidirs: u32,
    pub scan: Vec<ChainId>,
    /// Of a soft core, in place of `scan`. They too are dealt out in order.
    pub flip_flops: u32,
    pub outputs: u32,
}

impl WrapperChain {
    pub fn lengths(&self, core: &Core) -> ScanLengths {
        let scan: u64 = self.scan.iter().map(|&chain| u64::from(core.chains[chain].length)).sum();
        let both = scan + u64::from(self.flip_flops) + u64::from(self.bidirs);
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
}
