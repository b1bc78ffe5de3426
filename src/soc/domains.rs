//! The clock domains of a multi-frequency core.

use std::ops::RangeInclusive;

use super::{DomainId, PortId};
use crate::units::{Hertz, Power};

/// Every clock port of its core is one domain's, and every chain belongs to its clock's domain.
///
/// In a core by counts, domain `d` has the ports `d_clk` and, where the width is not zero, `d_in`,
/// `d_out`, `d_bidir_i`, `d_bidir_o`, `d_bidir_oe`, `d_scan_en`, `d_scan_in` and `d_scan_out`.
#[derive(Clone, Debug)]
pub(crate) struct Domain {
    pub name: String,
    /// Functional.
    pub frequency: Hertz,
    pub clock: PortId,
    /// The fastest domain on the same physical clock, maybe this one. Its clock port supplies the launch
    /// and capture pulses of both, and its frequency is a whole multiple of this one's, to 0.01%.
    pub source: DomainId,
    /// One of the core's scan enables; present if the domain has chains. If a test launches by the last
    /// shift, no other domain has it.
    pub scan_enable: Option<PortId>,
    /// While it shifts at the tester's frequency.
    pub power: Power,
    /// The least and the most by which its shift clock may divide the tester's. Both are powers of two.
    pub dividers: RangeInclusive<u32>,
}

/// What starts the transition that a capture sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Launch {
    /// Nothing: one capture, long after the last shift.
    None,
    /// The last shift, one functional period before the capture.
    LastShift,
    /// A first capture, one functional period before the second.
    Broadside,
}
