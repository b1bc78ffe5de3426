//! A core's ports, and what each is for.

use super::{CellStyle, DomainId, PortId};
use crate::verilog::{Direction, Ident, Net, Range};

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
    /// One of the test pins of a mega-core, by its name: see [`Mega`](super::Mega).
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
