//! The limits on a spec. Each keeps time or memory within reach; the manual lists them.

use crate::units::Rate;

/// Of a spec's text, before and after its aliases are expanded.
pub(super) const SPEC_BYTES: usize = 64 << 20;
/// Keys, scalars, lists and maps, with aliases expanded.
pub(super) const VALUES: usize = 5_000_000;
/// Of one key or scalar.
pub(super) const SCALAR_BYTES: usize = 64 << 10;
pub(super) const NESTING: usize = 32;
/// Two names and a suffix make a file name, which has at most 255 bytes.
pub(super) const NAME_LENGTH: usize = 100;

pub(super) const CORES: u32 = 100_000;
pub(super) const TAM_WIDTH: u32 = 4096;
pub(super) const INTERNAL_WIRES: u32 = 2 * TAM_WIDTH;
/// Of the tester's rate, for a bus or a domain's shift clock.
pub(super) const DIVIDER: u32 = 1 << Rate::SLOWEST.0.unsigned_abs();
pub(super) const MULTIPLIER: u32 = 1 << Rate::FASTEST.0;
pub(super) const DOMAINS: u32 = 64;
/// Of the tester's frequency, or a physical clock's, to a domain's.
pub(super) const FREQUENCY_RATIO: u64 = 4096;
pub(super) const BUS_WIDTH: std::ops::RangeInclusive<u32> = 8..=1024;
/// The chains that a core may pin, for each bit of a packet bus.
pub(super) const PACKET_CHAINS: u32 = 4;
pub(super) const BUFFER_WORDS: u64 = 100_000_000;
pub(super) const PIPELINE: u32 = 64;
pub(crate) const EFFORT: u32 = 1000;
/// Of one bit of a transparent TAM.
pub(super) const COST: u32 = 100_000;
pub(super) const PORT_WIDTH: u32 = 1_000_000;
pub(super) const CHAINS_OF_CORE: u32 = PORT_WIDTH;
pub(super) const CHAIN_LENGTH: u32 = 100_000_000;
pub(super) const PATTERNS: u64 = 1_000_000_000_000;
pub(super) const WORDS: u64 = 1 << 30;
pub(super) const WORD_BITS: u32 = 4096;
pub(super) const READ_LATENCY: u32 = 16;
/// Of rows, and of columns. The analysis tries every order of them.
pub(super) const SPARES: u32 = 8;
pub(super) const BACKGROUNDS: u32 = 32;
/// Of a stage that is given by its cycles.
pub(super) const BLOCKS: usize = 64;
/// Under one controller.
pub(super) const ARRAYS: usize = 1024;

/// A limit on a sum over all instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Total {
    pub what: &'static str,
    pub most: u64,
}

pub(super) const INSTANCES: Total = Total { what: "instances", most: 100_000 };
pub(super) const PORTS: Total = Total { what: "ports", most: 2_000_000 };
pub(super) const PORT_BITS: Total = Total { what: "port bits", most: 100_000_000 };
pub(super) const OUTPUT_PIN_BITS: Total = Total { what: "bits of output pins", most: 100_000_000 };
pub(super) const SCAN_CELLS: Total = Total { what: "scan cells", most: 2_000_000_000 };
pub(super) const TESTS: Total = Total { what: "tests", most: 200_000 };
pub(super) const SCAN_CHAINS: Total = Total { what: "scan chains", most: 2_000_000 };
/// The plan has an entry for each of these two.
pub(super) const CHAINS_IN_TESTS: Total =
    Total { what: "scan chains, counted once for each test", most: 20_000_000 };
pub(super) const WRAPPER_CHAINS: Total =
    Total { what: "wrapper chains, with each test at its widest", most: 10_000_000 };
/// What a bit borrows is worked out bit by bit.
pub(super) const BORROWING_BITS: Total =
    Total { what: "port bits in cores that may borrow cells", most: 4_000_000 };
/// Routing takes time in the cube of their number.
pub(super) const TRANSPARENT_INSTANCES: Total =
    Total { what: "instances on a transparent TAM", most: 1_000 };
pub(super) const CONFLICTS: Total = Total { what: "pairs in conflict", most: 10_000_000 };
pub(super) const PRECEDENCES: Total = Total { what: "pairs in precedence", most: 1_000_000 };
pub(super) const REFERENCES: Total = Total { what: "tests named in constraints", most: 2_000_000 };
pub(super) const WILDCARD_MATCHES: Total =
    Total { what: "pairs of a port and a name with `*`", most: 100_000_000 };
/// With every bus and every domain at its slowest.
pub(super) const CYCLES: Total =
    Total { what: "cycles of test on one wire", most: 1_000_000_000_000_000 };

// Later stages multiply times by widths, and add a core's cells in 32 bits, with no check.
const _: () = assert!(CYCLES.most * INTERNAL_WIRES as u64 <= i64::MAX as u64);
const _: () = assert!(SCAN_CELLS.most + PORT_BITS.most <= i32::MAX as u64);
