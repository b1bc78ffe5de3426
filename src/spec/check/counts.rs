//! The ports and chains of a core that is described by counts.

use index_vec::IndexVec;

use super::ports::Ports;
use crate::soc::{ChainId, Edge, Level, PortBit, Role, ScanChain};
use crate::spec::format::{ClockDomain, Core};
use crate::spec::report::Report;
use crate::spec::yaml::{At, Span};
use crate::verilog::Direction::{Input, Output};
use crate::verilog::{Direction, Ident, Range};

/// A port, unless it has no bits. One with no role yet is data or part of a bidir.
pub(super) type Row = (String, Direction, Option<Option<Range>>, Option<Role>);

/// The counts of a whole core, or of one clock domain.
pub(super) struct Counts<'a> {
    /// Starts the name of each port.
    prefix: String,
    /// Comes between that and `in` or `out`.
    data: &'static str,
    bits: [&'a Option<At<u32>>; 3],
    chains: &'a [u32],
    span: Span,
}

impl<'a> Counts<'a> {
    fn of_core(core: &'a Core) -> Self {
        let soft = core.scan_flip_flops.as_deref().map(std::slice::from_ref);
        let chains = core.scan_chains.as_deref().map(Vec::as_slice).or(soft).unwrap_or_default();
        let bits = [&core.inputs, &core.outputs, &core.bidirs];
        Self { prefix: String::new(), data: "data_", bits, chains, span: core.name.span }
    }

    pub fn of_domain(domain: &'a ClockDomain) -> Self {
        let chains = domain.scan_chains.as_deref().map_or(&[][..], Vec::as_slice);
        let bits = [&domain.inputs, &domain.outputs, &domain.bidirs];
        Self { prefix: format!("{}_", domain.name), data: "", bits, chains, span: domain.name.span }
    }

    fn all(core: &'a Core) -> Vec<Self> {
        match &core.clock_domains {
            None => vec![Self::of_core(core)],
            Some(domains) => domains.iter().map(|domain| Self::of_domain(domain)).collect(),
        }
    }

    pub fn name(&self, port: &str) -> String {
        format!("{}{port}", self.prefix)
    }

    /// All its ports but the clock.
    pub fn rows(&self) -> [Row; 8] {
        let [inputs, outputs, bidirs] = self.bits.map(|bits| bits.as_deref().copied().unwrap_or(0));
        let chains = self.chains.len() as u32;
        [
            (&*format!("{}in", self.data), Input, vector(inputs), None),
            (&format!("{}out", self.data), Output, vector(outputs), None),
            ("bidir_i", Input, vector(bidirs), None),
            ("bidir_o", Output, vector(bidirs), None),
            ("bidir_oe", Output, vector(bidirs), None),
            ("scan_en", Input, scalar(chains > 0), Some(Role::ScanEnable(Level::High))),
            ("scan_in", Input, vector(chains), Some(Role::ScanData)),
            ("scan_out", Output, vector(chains), Some(Role::ScanData)),
        ]
        .map(|(port, direction, range, role)| (self.name(port), direction, range, role))
    }
}

fn scalar(present: bool) -> Option<Option<Range>> {
    present.then_some(None)
}

fn vector(width: u32) -> Option<Option<Range>> {
    (width > 0).then(|| Some(Range::of_width(width)))
}

/// The three ports of its bidirs get their role as any such triple does.
pub(super) fn ports<'a>(core: &'a Core, report: &mut Report) -> Option<Ports<'a>> {
    let self_tests = core.tests.iter().filter(|test| test.cycles.is_some()).count() as u32;
    let inner = core.mega_core.as_ref().and_then(|mega| mega.width.as_deref()).map_or(0, |it| *it);
    let own = |name: &str, direction, range, role| -> (Row, Span) {
        ((name.into(), direction, range, Some(role)), core.name.span)
    };
    let all = Counts::all(core);
    let clocks = all.iter().map(|counts| {
        let clocked = core.clock_domains.is_some() || !counts.chains.is_empty() || self_tests > 0;
        own(&counts.name("clk"), Input, scalar(clocked), Role::Clock)
    });
    let table = itertools::chain!(
        clocks,
        [own("rst_n", Input, scalar(self_tests > 0), Role::Reset(Level::Low))],
        all.iter().flat_map(|counts| counts.rows().map(|row| (row, counts.span))),
        [
            own("self_test_start", Input, vector(self_tests), Role::SelfTest),
            own("self_test_pass", Output, vector(self_tests), Role::SelfTest),
            own("wrck", Input, scalar(inner > 0), Role::MegaTest),
            own("tam_in", Input, vector(inner), Role::MegaTest),
            own("tam_out", Output, vector(inner), Role::MegaTest),
        ]
    );
    let mut ports = Ports::new(&core.name, Vec::new());
    for ((name, direction, range, role), span) in table {
        let Some(range) = range else { continue };
        if ports.id(&name).is_some() {
            let message = format!("two domains of core `{}` have a port `{name}`", core.name);
            return report.refuse(span, "duplicate_name", message, "rename one of the domains");
        }
        ports.add(Ident::own(name), direction, range, false, role);
    }
    Some(ports)
}

pub(super) fn chains(core: &Core, ports: &Ports<'_>) -> IndexVec<ChainId, ScanChain> {
    let of = |counts: Counts<'_>| -> Option<Vec<ScanChain>> {
        let [input, output, clock] =
            ["scan_in", "scan_out", "clk"].map(|port| ports.id(&counts.name(port)));
        let (input, output, clock) = (input?, output?, clock?);
        let chain = |(&length, offset)| {
            let [input, output] = [input, output].map(|port| PortBit { port, offset });
            ScanChain { input, output, length, clock, edge: Edge::Rising }
        };
        Some(counts.chains.iter().zip(0..).map(chain).collect())
    };
    Counts::all(core).into_iter().filter_map(of).flatten().collect()
}
