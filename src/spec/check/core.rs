//! Puts one core together from its ports, chains, domains and tests.

use std::sync::Arc;

use super::demands::Demands;
use super::ports::Ports;
use super::{
    Chip, bist, counts, domain_ports, domains, gates, keys, mega, rates, roles, self_testing, test,
};
use crate::soc::{Core, CoreId};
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
    let copies = chip.instances.of_core[id].len() as u64;
    let spend = |total, each: u64, report: &mut Report| {
        report.spend(total, each.saturating_mul(copies), name.span)
    };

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
    let (mut netlist, mut own) = (None, None);
    let mut body = mega.as_ref().and_then(|_| {
        if let Some(block) = &written.self_testing {
            let self_testing::Built { rtl, ports, test, block } =
                self_testing::check(written, block, chip, &demands, report)?;
            spend(limits::PORTS, ports.len() as u64, report)?;
            spend(limits::PORT_BITS, ports.bits(), report)?;
            own = Some((Arc::new(block), test));
            return Some((Some(rtl), ports, Default::default()));
        }
        if written.has_gates() {
            let gates::Scanned { rtl, ports, chains, gates } = gates::check(written, chip, report)?;
            spend(limits::PORTS, ports.len() as u64, report)?;
            spend(limits::PORT_BITS, ports.bits(), report)?;
            netlist = Some(Arc::new(gates));
            return Some((Some(rtl), ports, chains));
        }
        let (rtl, mut ports) = match inner.map(|inner| &inner.rtl).or(written.rtl.as_deref()) {
            None => (None, counts::ports(written, report)?),
            Some(rtl) => {
                let (rtl, header) = chip.sources.core(rtl, report)?;
                (Some(rtl), Ports::new(name, header))
            }
        };
        spend(limits::PORTS, ports.len() as u64, report)?;
        spend(limits::PORT_BITS, ports.bits(), report)?;
        let chains = match (inner, &rtl) {
            (Some(inner), _) => inner.controls(&mut ports, report).map(|()| Default::default())?,
            (None, None) => counts::chains(written, &ports),
            (None, Some(_)) => roles::controls(written, &mut ports, report),
        };
        Some((rtl, ports, chains))
    });
    let mut tests =
        test::check(written, body.as_mut().map(|(_, ports, _)| ports), &demands, report);
    let bist = bist::check(written, body.as_ref().map_or(0, |(.., chains)| chains.len()), report);
    let (rtl, mut ports, chains) = body?;
    let (mega, inner_test) = mega?.unzip();
    let (block, own_test) = own.unzip();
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
    spend(limits::CYCLES, demands.cycles(&core, scan_cells), report)?;
    Some(core)
}
