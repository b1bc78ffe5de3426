//! A core: its ports and what each is for, its scan chains and its tests.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use index_vec::IndexVec;

use super::{CellStyle, Sharing};
use super::{ChainId, Domain, DomainId, Gates, Imported, Launch, Mega, PatternSet, PortId, TestId};
use crate::gf2::Feedback;
use crate::memory::Memory;
use crate::self_testing;
use crate::units::{Cycles, Power, Rate};
use crate::verilog::{Direction, Ident, Net, ParameterValue, Range, Timescale};

/// The ports that a wrapper adds to its core's. A core port of such a name is renamed on the wrapper.
pub(crate) const WRAPPER_PORTS: [&str; 26] = [
    "wrck",
    "wrstn",
    "wsi",
    "wso",
    "select_wir",
    "capture_wr",
    "shift_wr",
    "update_wr",
    "wpi",
    "wpo",
    "wp_selected",
    "seq_hold",
    "seq_select",
    "seq_shift",
    "seq_capture",
    "seq_update",
    "seq_tick",
    "seq_bypass",
    "seq_failing",
    "seq_failed",
    "seq_lend",
    "seq_lend_shift",
    "seq_lend_capture",
    "lend_in",
    "lend_out",
    "seq_pending",
];

#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub name: String,
    /// `None` for a core described by counts, which gets a stand-in. Its ports are then, where the
    /// width is not zero: `clk` (with chains or self-tests), `rst_n` (with self-tests), `data_in`,
    /// `data_out`, `bidir_i`, `bidir_o`, `bidir_oe`, `scan_en`, `scan_in` and `scan_out` (a bit per
    /// chain), `self_test_start` and `self_test_pass` (a bit per self-test). None is unwrapped.
    pub rtl: Option<Rtl>,
    /// Of a core into which socdft inserts scan. Its `rtl` then has only the black boxes' files.
    pub gates: Option<Arc<Gates>>,
    /// In the order of the module's header.
    pub ports: IndexVec<PortId, Port>,
    pub bidirs: Vec<Bidir>,
    /// A core with chains has at least one [`Role::ScanEnable`] port.
    pub chains: IndexVec<ChainId, ScanChain>,
    pub tests: IndexVec<TestId, Test>,
    pub sharing: Sharing,
    /// The wires that each of its scan tests must take. No more than its bus can have.
    pub width: Option<u32>,
    /// Present exactly when a test is [`TestKind::Random`].
    pub bist: Option<Bist>,
    /// The rates at which its chains may shift. If it has a test over the TAM, one of them is a rate
    /// of the TAM. With domains or a random test, it includes the tester's.
    pub rates: RangeInclusive<Rate>,
    /// A core by counts or with `gates`, whose one chain the planner cuts up as it likes.
    pub is_soft: bool,
    /// Empty for a core with one shift clock. With domains, its tests are multi-frequency tests and
    /// self-tests, and no port has an update stage.
    pub domains: IndexVec<DomainId, Domain>,
    /// Pairs of domains that must not capture together: each once, the lower index first.
    pub hazards: Vec<(DomainId, DomainId)>,
    /// A hard mega-core has no chains, no domains and one test, a [`TestKind::Mega`].
    pub mega: Option<Mega>,
    /// Of a core that is generated whole. It has no chains and one test, a [`TestKind::SelfTest`].
    pub self_testing: Option<Arc<self_testing::Block>>,
    /// Of a memory. It has no chains, and its tests are its stages, each a [`TestKind::SelfTest`].
    pub memory: Option<Arc<Memory>>,
}

impl Core {
    /// A core with no port and no test.
    pub fn new(name: String) -> Self {
        Self {
            name,
            rtl: None,
            gates: None,
            ports: IndexVec::new(),
            bidirs: Vec::new(),
            chains: IndexVec::new(),
            tests: IndexVec::new(),
            sharing: Sharing::default(),
            width: None,
            bist: None,
            rates: Rate::TESTER..=Rate::TESTER,
            is_soft: false,
            domains: IndexVec::new(),
            hazards: Vec::new(),
            mega: None,
            self_testing: None,
            memory: None,
        }
    }

    /// The register of WS_SELF_TEST, unless that is the bypass bit.
    pub fn signature(&self) -> Option<&SignaturePort> {
        self.tests[self.only_self_test()?].signature.as_ref()
    }

    /// The one that WS_SELF_TEST runs; its last piece, if it is split. Not a memory's.
    pub fn only_self_test(&self) -> Option<TestId> {
        let mut own =
            self.tests.iter_enumerated().filter(|(_, it)| it.kind.is_self_test() && !it.is_paused);
        own.next().filter(|_| own.next().is_none() && self.memory.is_none()).map(|(id, _)| id)
    }

    /// The boundary cells that the test time counts, with the neighbours' that stand in for its own.
    pub fn cell_counts(&self) -> CellCounts {
        let bits =
            |direction| self.data_ports(direction).map(|(_, port, _)| port.width()).sum::<u32>();
        CellCounts {
            inputs: bits(Direction::Input),
            outputs: bits(Direction::Output) - self.count_of(Direction::Output, CellStyle::Bare)
                + self.sharing.responses.len() as u32,
            bidirs: self.bidirs.iter().map(|bidir| self.ports[bidir.input].width()).sum(),
        }
    }

    /// The domain whose clock shifts a chain, in a core with domains.
    pub fn domain_of(&self, chain: ChainId) -> Option<DomainId> {
        self.domains.position(|domain| domain.clock == self.chains[chain].clock)
    }

    pub fn tam_tests(&self) -> impl Iterator<Item = TestId> {
        self.tests.indices().filter(|&test| self.tests[test].kind.uses_tam())
    }

    pub fn mega_pins(&self) -> impl Iterator<Item = (PortId, &Port)> {
        self.ports.iter_enumerated().filter(|(_, port)| port.role == Role::MegaTest)
    }

    pub fn mega_pin(&self, name: &str) -> Option<PortId> {
        self.mega_pins().find(|(_, port)| port.name.as_str() == name).map(|(id, _)| id)
    }

    /// All its own boundary cells, with the spare flip-flops and one to enable each bidirectional port.
    pub fn wbr_length(&self) -> u32 {
        let (counts, spares) =
            (self.own_cells(), self.count_of(Direction::Input, CellStyle::Enhanced));
        spares + counts.inputs + counts.bidirs + counts.outputs + self.bidirs.len() as u32
    }

    pub fn has_update_stage(&self) -> bool {
        self.ports.iter().any(|port| matches!(&port.role, Role::Data(options) if options.update))
    }

    /// The one-way ports that get boundary cells.
    pub fn data_ports(
        &self,
        direction: Direction,
    ) -> impl Iterator<Item = (PortId, &Port, &CellOptions)> {
        self.ports.iter_enumerated().filter_map(move |(id, port)| match &port.role {
            Role::Data(options) if port.direction == direction => Some((id, port, options)),
            _ => None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CellCounts {
    pub inputs: u32,
    pub outputs: u32,
    pub bidirs: u32,
}

/// The user's own source of a core.
#[derive(Clone, Debug)]
pub(crate) struct Rtl {
    pub top: Ident,
    pub parameters: Vec<(Ident, ParameterValue)>,
    pub sources: RtlSources,
}

/// Verilog files and what a compiler needs to read them. Paths open from the current folder.
#[derive(Clone, Debug, Default)]
pub(crate) struct RtlSources {
    /// In the order of compilation.
    pub files: Vec<PathBuf>,
    /// The spec's, then any file's own folder in which an include was found.
    pub include_dirs: Vec<PathBuf>,
    /// Name and text. The text is one line.
    pub defines: Vec<(String, String)>,
    /// The files that `files` include.
    pub included: Vec<PathBuf>,
    pub timescale: Option<Timescale>,
}

#[derive(Clone, Debug)]
pub(crate) struct Port {
    pub name: Ident,
    /// The name on the wrapper: `name`, unless that is one of [`WRAPPER_PORTS`].
    pub outer_name: Ident,
    pub direction: Direction,
    /// `None` for a scalar.
    pub range: Option<Range>,
    pub signed: bool,
    pub role: Role,
    /// In a core with domains, that of a port with cells. A bidirectional port's three share one.
    pub domain: Option<DomainId>,
}

impl Port {
    /// An unsigned one in no clock domain, which its wrapper calls the same.
    pub fn new(name: Ident, direction: Direction, range: Option<Range>, role: Role) -> Self {
        Self { outer_name: name.clone(), name, direction, range, signed: false, role, domain: None }
    }

    pub fn width(&self) -> u32 {
        self.range.map_or(1, Range::width)
    }

    /// The port, as the core's own module names it.
    pub fn net(&self) -> Net {
        Net { name: self.name.clone(), range: self.range }
    }

    pub fn has_cells(&self) -> bool {
        matches!(self.role, Role::Data(_) | Role::Bidir)
    }

    /// Whether the wrapper has this port too. The others are the wrapper's own business.
    pub fn is_outer(&self) -> bool {
        matches!(
            self.role,
            Role::Data(_) | Role::Bidir | Role::Unwrapped | Role::Clock | Role::Reset(_)
        )
    }
}

/// What a port is for. Clocks, resets, scan enables and test modes are inputs of one bit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// An input or output with a boundary cell per bit.
    Data(CellOptions),
    /// One of the three ports of a [`Bidir`].
    Bidir,
    /// Passes through the wrapper untouched. The only role that an `inout` can have.
    Unwrapped,
    Clock,
    /// A clock that only a test needs, and that the wrapper supplies.
    TestClock,
    /// A reset that only a test needs: the wrapper's `wrstn`.
    TestReset,
    Reset(Level),
    ScanEnable(Level),
    /// Active while the wrapper has taken the core over.
    TestMode(Level),
    /// Holds ends of scan chains. Input bits that start no chain are tied low.
    ScanData,
    /// Holds `start` or `pass` bits of self-tests. Input bits that start none are tied low.
    SelfTest,
    /// One of the test pins of a mega-core, by its name: see [`Mega`].
    MegaTest,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct CellOptions {
    /// A value per bit, the rightmost first.
    pub safe: Option<Vec<bool>>,
    pub update: bool,
    /// All its bits from the right, in runs; or empty if they are plain. With `update` they are, and
    /// with `safe` none is bare.
    pub styles: Vec<(std::ops::Range<u32>, CellStyle)>,
}

/// The level at which a signal is active.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    High,
    Low,
}

/// A bidirectional port, as the three one-way ports that meet at its pad.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bidir {
    pub input: PortId,
    /// As wide as `input`.
    pub output: PortId,
    /// An output of one bit, or as wide as `input`. No other bidir has it.
    pub enable: PortId,
    pub active: Level,
}

/// One bit of a port. Offsets count from the right end of a range, whichever way it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PortBit {
    pub port: PortId,
    pub offset: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ScanChain {
    pub input: PortBit,
    pub output: PortBit,
    /// At least one.
    pub length: u32,
    pub clock: PortId,
    pub edge: Edge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    Rising,
    Falling,
}

#[derive(Clone, Debug)]
pub(crate) struct Test {
    pub name: String,
    /// At the tester's rate. It scales with the rate of the test's bus.
    pub power: Power,
    pub kind: TestKind,
    /// A [`TestKind::Scan`] at the tester's rate that captures twice. Its core has no chain on the falling
    /// edge, no input with an update stage, and no bare bit.
    pub is_two_pattern: bool,
    /// Of a [`TestKind::Scan`] that uses the chains. Without them, its patterns are random.
    pub given: Option<Arc<PatternSet>>,
    /// Counts of its units, and the chance that the test has failed after so many: both rising, from
    /// none to all, and straight in between. Empty if it is not known to fail before the schedule ends.
    pub failures: Vec<(u64, f64)>,
    /// Of a self-test: an output that is high from the cycle after it has found a fault.
    pub early_failure: Option<PortBit>,
    /// Of a self-test whose signature can be read.
    pub signature: Option<SignaturePort>,
    /// Set only by [`harden`](crate::plan::harden), on each piece of a split test but the last.
    pub is_paused: bool,
}

/// Bits with the role [`Role::SelfTest`]. A clock with `shift` high and the test's `start` low moves the
/// signature by one, towards `output`.
#[derive(Clone, Debug)]
pub(crate) struct SignaturePort {
    pub shift: PortBit,
    pub input: PortBit,
    pub output: PortBit,
    /// That of a good core, from the bit that `output` shows.
    pub expected: Vec<bool>,
}

impl Test {
    /// A test with random patterns, if any, that is not known to fail.
    pub fn new(name: String, power: Power, kind: TestKind) -> Self {
        Self {
            name,
            power,
            kind,
            is_two_pattern: false,
            given: None,
            failures: Vec::new(),
            early_failure: None,
            signature: None,
            is_paused: false,
        }
    }

    pub fn imported(&self) -> Option<&Imported> {
        self.given.as_ref()?.imported.as_ref()
    }
}

/// Pattern and cycle counts are at least one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TestKind {
    /// Patterns from the tester, over the TAM. Without `uses_chains`, only the boundary is shifted.
    Scan { patterns: u64, uses_chains: bool },
    /// Patterns from the tester, with each domain shifting at its own rate. It runs on a bus of the
    /// tester's rate, and draws its own power and the domains'.
    MultiFrequency { patterns: u64, launch: Launch },
    /// A mega-core's whole test: this many cycles of its inner TAM.
    Mega { cycles: Cycles },
    /// Patterns from the wrapper's LFSR, with responses into its MISR. Takes no wires.
    Random { patterns: u64 },
    /// The core's own BIST. It is clocked `cycles` times with `start` high, and `pass` is sampled at
    /// the last of those edges. Takes no wires.
    SelfTest { cycles: Cycles, start: Option<PortBit>, pass: Option<PortBit> },
}

impl TestKind {
    /// The patterns of a test that shifts the wrapper's chains.
    pub fn patterns(self) -> Option<u64> {
        match self {
            Self::Scan { patterns, .. }
            | Self::MultiFrequency { patterns, .. }
            | Self::Random { patterns } => Some(patterns),
            Self::Mega { .. } | Self::SelfTest { .. } => None,
        }
    }

    /// Its patterns, or the cycles of a self-test. A mega-core's test is one.
    pub fn units(self) -> u64 {
        match self {
            Self::SelfTest { cycles, .. } => cycles.0,
            _ => self.patterns().unwrap_or(1),
        }
    }

    /// Whether the wrapper keeps all its state while the test is not selected.
    pub fn can_pause(self) -> bool {
        matches!(self, Self::Scan { .. } | Self::SelfTest { .. })
    }

    pub fn uses_tam(self) -> bool {
        matches!(self, Self::Scan { .. } | Self::MultiFrequency { .. } | Self::Mega { .. })
    }

    pub fn is_self_test(self) -> bool {
        matches!(self, Self::SelfTest { .. })
    }
}

/// An LFSR and a MISR in the wrapper.
#[derive(Clone, Debug)]
pub(crate) struct Bist {
    /// The wrapper chains that they feed and observe: at least one, and no more than the MISR's width.
    pub chains: u32,
    pub lfsr: Feedback,
    /// As wide as the LFSR, bit 0 first, and not all zero.
    pub seed: Vec<bool>,
    pub misr: Feedback,
}

impl Bist {
    /// The bit that skips captures, the LFSR and the MISR.
    pub fn register_length(&self) -> u32 {
        1 + self.lfsr.polynomial.degree() + self.misr.polynomial.degree()
    }
}
