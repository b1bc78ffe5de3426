//! A core that tests itself with its own registers.

use super::Chip;
use super::demands::Demands;
use super::ports::Ports;
use crate::self_testing::Block;
use crate::soc::{Rtl, Test};
use crate::spec::format::{Core, SelfTesting};
use crate::spec::report::Report;

pub(super) const TEST_NAME: &str = "self_test";

pub(super) struct Built<'a> {
    pub rtl: Rtl,
    pub ports: Ports<'a>,
    pub test: Test,
    pub block: Block,
}

pub(super) fn check<'a>(
    _core: &'a Core,
    _written: &SelfTesting,
    _chip: &Chip<'_>,
    _demands: &Demands<'_>,
    _report: &mut Report,
) -> Option<Built<'a>> {
    None
}
