//! Puts one core together from its ports, chains and tests.

use super::ports::Ports;
use super::{Chip, bist, counts, roles, test};
use crate::soc::{Core, CoreId, TestKind};
use crate::spec::format;
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::{At, Span};

pub(super) fn check(
    id: CoreId,
    written: &At<format::Core>,
    chip: &Chip<'_>,
    report: &mut Report,
) -> Option<Core> {
    let name = &written.name;
    if let (Some(width), Some(tam)) = (&written.width, chip.tam)
        && **width > tam.width
    {
        let message =
            format!("core `{name}` asks for {width} wires, but the TAM has {}", tam.width);
        report.error(width.span, "out_of_range", message, "lower it, or widen the TAM");
    }
    let copies = chip.instances.of_core[id].len() as u64;
    let spend = |total, each: u64, report: &mut Report| {
        report.spend(total, each.saturating_mul(copies), name.span)
    };

    // With a key cut out, most of what could be said of the ports would be wrong.
    let elsewhere = written.tests.flaws + written.bist.as_ref().map_or(0, |bist| bist.flaws);
    let described = (written.flaws == elsewhere).then(|| one_style(written, report)).flatten();
    let mut body = described.and_then(|()| {
        let (rtl, mut ports) = match &written.rtl {
            None => (None, counts::ports(written)),
            Some(rtl) => {
                let (rtl, header) = chip.sources.core(rtl, report)?;
                (Some(rtl), Ports::new(name, header))
            }
        };
        spend(limits::PORTS, ports.len() as u64, report)?;
        spend(limits::PORT_BITS, ports.bits(), report)?;
        let chains = match rtl {
            None => counts::chains(written, &ports),
            Some(_) => roles::controls(written, &mut ports, report),
        };
        Some((rtl, ports, chains))
    });
    let tests = test::check(written, body.as_mut().map(|(_, ports, _)| ports), chip, report);
    let bist = bist::check(written, body.as_ref().map_or(0, |(.., chains)| chains.len()), report);
    let (rtl, mut ports, chains) = body?;
    let bidirs = roles::bidirs(written, &mut ports, report);
    let ports = ports.finish(written, report);
    let (name, width) = (name.value.clone(), written.width.as_deref().copied());
    let core = Core {
        name,
        rtl,
        ports,
        bidirs,
        chains,
        tests,
        width,
        bist,
        rates: crate::units::Rate::SLOWEST..=crate::units::Rate::FASTEST,
        is_soft: false,
        domains: Default::default(),
        hazards: Vec::new(),
        mega: None,
    };

    let scan_cells: u64 = core.chains.iter().map(|chain| u64::from(chain.length)).sum();
    spend(limits::SCAN_CELLS, scan_cells, report)?;
    spend(limits::TESTS, core.tests.len() as u64, report)?;
    let cells = core.cell_counts();
    let boundary = u64::from(cells.inputs.max(cells.outputs) + cells.bidirs);
    // On a rail, every other instance may add a bypass register.
    let registers = chip.instances.list.len() as u64 + 2 * u64::from(limits::PIPELINE);
    for test in &core.tests {
        let cycles = match test.kind {
            TestKind::MultiFrequency { .. } | TestKind::Mega { .. } => unreachable!(),
            TestKind::Scan { patterns, .. } | TestKind::Random { patterns } => {
                (patterns + 1).saturating_mul(scan_cells + boundary + registers)
            }
            TestKind::SelfTest { cycles, .. } => cycles.0,
        };
        spend(limits::CYCLES, cycles, report)?;
    }
    Some(core)
}

/// Refuses the keys of a core by counts on a core with RTL, and the reverse.
fn one_style(core: &format::Core, report: &mut Report) -> Option<()> {
    fn span<T>(value: &Option<At<T>>) -> Option<Span> {
        value.as_ref().map(|value| value.span)
    }
    let (foreign, fault, help) = if core.rtl.is_some() {
        let keys = vec![
            ("inputs", span(&core.inputs)),
            ("outputs", span(&core.outputs)),
            ("bidirs", span(&core.bidirs)),
            ("scan_chains", span(&core.scan_chains)),
        ];
        (keys, "and `rtl`", "remove it: ports are read from the RTL, and chains go under `scan`")
    } else {
        let keys = vec![
            ("clocks", span(&core.clocks)),
            ("resets", span(&core.resets)),
            ("test_mode", span(&core.test_mode)),
            ("scan", span(&core.scan)),
            ("bidirectional", span(&core.bidirectional)),
        ];
        (keys, "but no `rtl`", "add `rtl`, or remove it: a core by counts has fixed ports")
    };
    super::all(foreign.into_iter().filter_map(|(key, span)| {
        let message = || format!("core `{}` has `{key}` {fault}", core.name);
        span.map(|span| report.refuse::<()>(span, "conflicting_keys", message(), help))
    }))
}
