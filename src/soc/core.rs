//! A core, with its scan chains and its counts of boundary cells.

use std::ops::RangeInclusive;
use std::sync::Arc;

use index_vec::IndexVec;

use super::{Bidir, Bist, CellOptions, CellStyle, ChainId, Domain, DomainId, Gates, Mega, Port};
use super::{PortBit, PortId, Role, Rtl, Sharing, SignaturePort, Test, TestId};
use crate::self_testing;
use crate::soc::memory::Memory;
use crate::units::Rate;
use crate::verilog::Direction;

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
    /// Present exactly when a test is `TestKind::Random`.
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
    /// A hard mega-core has no chains, no domains and one test, a `TestKind::Mega`.
    pub mega: Option<Mega>,
    /// Of a core that is generated whole. It has no chains and one test, a `TestKind::SelfTest`.
    pub self_testing: Option<Arc<self_testing::Block>>,
    /// Of a memory. It has no chains, and its tests are its stages, each a `TestKind::SelfTest`.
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
