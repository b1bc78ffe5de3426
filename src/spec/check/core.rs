//! Puts one core together from its ports, chains, domains and tests.

use std::sync::Arc;

use index_vec::IndexVec;

use super::demands::Demands;
use super::ports::Ports;
use super::{
    Chip, bist, counts, domain_ports, domains, gates, keys, mega, rates, roles, self_testing, test,
};
use crate::self_testing::Block;
use crate::soc::{ChainId, Core, CoreId, Gates, Rtl, ScanChain, Test};
use crate::spec::format;
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::At;

pub(super) fn check(
    id: CoreId,
    written: &At<format::Core>,
    chip: &Chip<'_>,
    report: &mut Report,
) -> Option<Core> {
    let name = &written.name;
    let rates = rates::of_core(written, chip, report);
    let demands = Demands::new(written, rates.as_ref(), chip);
    demands.wires(report);
    let spend = |total, each, report: &mut Report| chip.spend(id, (total, each), name.span, report);

    // With a key cut out, most of what could be said of the ports would be wrong.
    let elsewhere =
        written.tests.flaws + written.wrapper_bist.as_ref().map_or(0, |bist| bist.flaws);
    let described = (written.flaws == elsewhere).then(|| keys::check(written, report)).flatten();
    let described = described.and(domains::names(written, report));
    let clocking =
        described.and_then(|()| domains::clocking(written, rates.as_ref(), chip.tester, report));
    let hazards = described.and_then(|()| domains::hazards(written, report));
    let inner = chip.inner[id].as_ref();
    let mega = described.and_then(|()| match &written.mega_core {
        Some(mega) => mega::check(written, mega, inner, &demands, report).map(Some),
        None => Some(None),
    });
    let mut body = mega.as_ref().and_then(|_| Body::of(id, written, chip, &demands, report));
    let mut tests =
        test::check(written, body.as_mut().map(|body| &mut body.ports), &demands, report);
    let bist = bist::check(written, body.as_ref().map_or(0, |body| body.chains.len()), report);
    let Body { rtl, mut ports, chains, netlist, block } = body?;
    let (mega, inner_test) = mega?.unzip();
    let (block, own_test) = block.unzip();
    tests.extend(inner_test.into_iter().chain(own_test));
    let is_generated = netlist.is_some() || block.is_some();
    let listed = written.bidir_ports.as_deref().or(inner.map(|inner| &inner.bidirs));
    let listed = listed.map(Vec::as_slice).or(is_generated.then_some(&[][..]));
    let bidirs = roles::bidirs(listed, &mut ports, report);
    let mut core = Core {
        ports: ports.finish(written, rtl.is_some(), report),
        rtl,
        is_soft: written.scan_flip_flops.is_some() || (netlist.is_some() && !chains.is_empty()),
        gates: netlist,
        bidirs,
        chains,
        tests,
        width: written.width.as_deref().copied(),
        bist,
        rates: rates?,
        mega,
        self_testing: block,
        ..Core::new(name.value.clone())
    };
    let controls = domain_ports::assign(written, &mut core, report)?;
    let parts = itertools::izip!(domains::listed(written), clocking?, controls);
    core.domains =
        parts.map(|(written, clocking, controls)| clocking.domain(written, controls)).collect();
    core.hazards = hazards?;
    demands.of_domains(&core, report);

    let scan_cells: u64 = core.chains.iter().map(|chain| u64::from(chain.length)).sum();
    spend(limits::SCAN_CELLS, scan_cells, report)?;
    spend(limits::TESTS, core.tests.len() as u64, report)?;
    demands.sizes(&core).into_iter().try_for_each(|(total, each)| spend(total, each, report))?;
    spend(limits::CYCLES, demands.cycles(&core, scan_cells), report)?;
    Some(core)
}

/// What follows from the way in which a core is described: by counts, by RTL, by a netlist or as a
/// self-testing block.
struct Body<'a> {
    rtl: Option<Rtl>,
    ports: Ports<'a>,
    chains: IndexVec<ChainId, ScanChain>,
    netlist: Option<Arc<Gates>>,
    /// With its one test.
    block: Option<(Arc<Block>, Test)>,
}

impl<'a> Body<'a> {
    fn of(
        id: CoreId,
        written: &'a format::Core,
        chip: &Chip<'_>,
        demands: &Demands<'_>,
        report: &mut Report,
    ) -> Option<Self> {
        let (name, inner) = (&written.name, chip.inner[id].as_ref());
        let plain =
            |rtl, ports| Self { rtl, ports, chains: IndexVec::new(), netlist: None, block: None };
        let mut body = if let Some(block) = &written.self_testing {
            let self_testing::Built { rtl, ports, test, block } =
                self_testing::check(written, block, chip, demands, report)?;
            Self { block: Some((Arc::new(block), test)), ..plain(Some(rtl), ports) }
        } else if written.has_gates() {
            let gates::Scanned { rtl, ports, chains, gates } = gates::check(written, chip, report)?;
            Self { chains, netlist: Some(Arc::new(gates)), ..plain(Some(rtl), ports) }
        } else if let Some(rtl) = inner.map(|inner| &inner.rtl).or(written.rtl.as_deref()) {
            let (rtl, header) = chip.sources.core(rtl, report)?;
            plain(Some(rtl), Ports::new(name, header))
        } else {
            plain(None, counts::ports(written, report)?)
        };
        chip.spend(id, (limits::PORTS, body.ports.len() as u64), name.span, report)?;
        chip.spend(id, (limits::PORT_BITS, body.ports.bits()), name.span, report)?;
        match (inner, &body.rtl) {
            _ if body.netlist.is_some() || body.block.is_some() => {}
            (Some(inner), _) => inner.controls(&mut body.ports, report)?,
            (None, None) => body.chains = counts::chains(written, &body.ports),
            (None, Some(_)) => body.chains = roles::controls(written, &mut body.ports, report),
        }
        Some(body)
    }
}
