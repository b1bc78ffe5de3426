//! The ports and chains of a core that is described by counts.

use index_vec::IndexVec;

use super::ports::Ports;
use crate::soc::{ChainId, Edge, Level, Role, ScanChain};
use crate::spec::format::Core;
use crate::spec::yaml::At;
use crate::verilog::Direction::{Input, Output};
use crate::verilog::{Ident, Range};

/// The three ports of its bidirs get their role as any such triple does.
pub(super) fn ports(core: &Core) -> Ports<'_> {
    let count = |count: &Option<At<u32>>| count.as_deref().copied().unwrap_or(0);
    let chains = core.scan_chains.as_ref().map_or(0, |chains| chains.len() as u32);
    let self_tests = core.tests.iter().filter(|test| test.cycles.is_some()).count() as u32;
    let scalar = |present: bool| present.then_some(None);
    let vector = |width: u32| (width > 0).then(|| Some(Range::of_width(width)));
    let table = [
        ("clk", Input, scalar(chains + self_tests > 0), Some(Role::Clock)),
        ("rst_n", Input, scalar(self_tests > 0), Some(Role::Reset(Level::Low))),
        ("data_in", Input, vector(count(&core.inputs)), None),
        ("data_out", Output, vector(count(&core.outputs)), None),
        ("bidir_i", Input, vector(count(&core.bidirs)), None),
        ("bidir_o", Output, vector(count(&core.bidirs)), None),
        ("bidir_oe", Output, vector(count(&core.bidirs)), None),
        ("scan_en", Input, scalar(chains > 0), Some(Role::ScanEnable(Level::High))),
        ("scan_in", Input, vector(chains), Some(Role::ScanData)),
        ("scan_out", Output, vector(chains), Some(Role::ScanData)),
        ("self_test_start", Input, vector(self_tests), Some(Role::SelfTest)),
        ("self_test_pass", Output, vector(self_tests), Some(Role::SelfTest)),
    ];
    let mut ports = Ports::new(&core.name, Vec::new());
    for (name, direction, range, role) in table {
        if let Some(range) = range {
            ports.add(Ident::own(name), direction, range, false, role);
        }
    }
    ports
}

pub(super) fn chains(core: &Core, ports: &Ports<'_>) -> IndexVec<ChainId, ScanChain> {
    let lengths = core.scan_chains.iter().flat_map(|lengths| lengths.iter());
    let chain = |(&length, index)| {
        let (input, output) = (ports.own_bit("scan_in", index)?, ports.own_bit("scan_out", index)?);
        Some(ScanChain { input, output, length, clock: ports.id("clk")?, edge: Edge::Rising })
    };
    lengths.zip(0..).filter_map(chain).collect()
}
