//! Light wrappers and two-pattern tests: which bits do without cells of their own, whose cells they use,
//! and which tests that keeps apart.

mod borrower;
mod choice;
mod loans;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use self::borrower::Hindrance;
use self::loans::Loans;
use crate::diagnostic::Diagnostic;
use crate::soc::{Core, CoreId, Edge, InstanceId, PortBit, SecondVector, Soc};
use crate::soc::{Nets, TestKind};
use crate::spec::format::{self, Wrapping};
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::verilog::Direction;

type Written<'a> = &'a [At<format::Core>];

pub(super) fn share(written: Written<'_>, soc: &mut Soc, report: &mut Report) {
    let is_wanted = |(core, written): (&Core, &At<format::Core>)| {
        core.has_two_pattern_test() || written.wrapper.is_some() || written.second_vector.is_some()
    };
    if !soc.cores.iter().zip(written).any(is_wanted) {
        return;
    }
    let nets = Nets::of(soc);
    let light = light_cores(written, soc, &nets, report);
    let is_light = |id: InstanceId| light[soc.instances[id].core];
    let all = soc.cores.iter_enumerated().zip(written).filter_map(|((id, core), written)| {
        if light[id] {
            let loans = Loans::light(soc, &nets, id, &is_light);
            tell_kept(written, soc, core, &loans, report);
            return Some(loans);
        }
        let source = second_vector(written, soc, core, report)?;
        Some(Loans::two_pattern(soc, &nets, id, source, &is_light))
    });
    all.collect_vec().into_iter().for_each(|loans| loans.apply(soc));
    soc.note_lenders();
}

/// Why a core cannot be light, wherever it is, and the cure.
fn obstacle(soc: &Soc, core: &Core) -> Option<(&'static str, &'static str)> {
    const FULL: &str = "give it a full wrapper";
    let has = |wanted: fn(&TestKind) -> bool| core.tests.iter().any(|test| wanted(&test.kind));
    if core.mega.is_some() || !core.domains.is_empty() {
        Some(("its cells belong to its own clocks", FULL))
    } else if soc.tam.packet.is_some() {
        Some(("a packet port feeds only one wrapper", "use another architecture"))
    } else if core.has_two_pattern_test() {
        Some(("its two-pattern test needs input cells for the first vector", FULL))
    } else if has(|kind| matches!(kind, TestKind::Random { .. })) {
        Some(("`random_patterns` need cells of its own", FULL))
    } else if !has(|kind| matches!(kind, TestKind::Scan { .. })) {
        Some(("nothing would test its connections", "give it a test with `patterns`"))
    } else {
        None
    }
}

/// Those that are marked, and the best of those that may be.
fn light_cores(
    written: Written<'_>,
    soc: &Soc,
    nets: &Nets<'_>,
    report: &mut Report,
) -> IndexVec<CoreId, bool> {
    // The cores of memories follow those that are written, and keep their full wrappers.
    let wrapper = |id: CoreId| written.get(id.index())?.wrapper.as_ref();
    let mut marked = index_vec![false; soc.cores.len()];
    let mut is_open = marked.clone();
    for (id, core) in soc.cores.iter_enumerated() {
        let wrapping = wrapper(id).map_or(Wrapping::default(), |key| key.value);
        match (wrapping, obstacle(soc, core), wrapper(id)) {
            (Wrapping::Light, Some((reason, cure)), Some(key)) => {
                let message = format!("core `{}` cannot be light: {reason}", core.name);
                report.error(key.span, "not_light", message, cure);
            }
            (Wrapping::Light, ..) => marked[id] = true,
            (Wrapping::Auto, None, _) => is_open[id] = true,
            _ => {}
        }
    }
    let mut neighbours = vec![Vec::new(); soc.cores.len()];
    for (from, to) in nets.neighbours() {
        let [source, sink] = [from, to].map(|id| soc.instances[id].core);
        let needs_producers = soc.cores[sink].has_two_pattern_test()
            && written[sink.index()].second_vector.as_deref().copied().unwrap_or_default()
                == SecondVector::Producers;
        is_open[source] &= !marked[sink] && !needs_producers && source != sink;
        is_open[sink] &= !marked[source];
        neighbours[source.index()].push(sink.index());
        neighbours[sink.index()].push(source.index());
        if let Some(key) = wrapper(source).filter(|_| marked[source])
            && (marked[sink] || needs_producers)
        {
            let [from, to] = [from, to].map(|id| &soc.instances[id].name);
            let (reason, cure) = match marked[sink] {
                true => ("is light too, so no cell lies between them", "wrap one of them fully"),
                false => (
                    "takes its second vector from those output cells",
                    "wrap it fully, or give the other `second_vector: enhanced`",
                ),
            };
            let message = format!("`{from}` cannot be light: it drives `{to}`, which {reason}");
            report.error(key.span, "not_light", message, cure);
        }
    }
    let saved = |light: &IndexVec<CoreId, bool>, id: CoreId| {
        Loans::light(soc, nets, id, &|it| light[soc.instances[it].core]).saved()
    };
    let with = |chosen: &[usize]| {
        let mut light = marked.clone();
        chosen.iter().for_each(|&core| light[core] = true);
        light
    };
    let savings = soc
        .cores
        .indices()
        .map(|id| if is_open[id] { saved(&marked, id) } else { 0 })
        .collect_vec();
    // Light cores share a bus, but need a fully wrapped one on it.
    let total = |light: &IndexVec<CoreId, bool>| {
        light.indices().filter(|&id| light[id]).map(|id| saved(light, id)).sum::<u64>()
    };
    let before = total(&marked);
    let exact = |chosen: &[usize]| match soc.wiring.buses.is_empty() {
        true => chosen.iter().map(|&core| savings[core]).sum(),
        false => total(&with(chosen)).saturating_sub(before),
    };
    with(&choice::most_saving(&savings, &neighbours, &exact))
}

/// Refuses a marked core that can give up no cell, and notes those that it keeps inside the chip.
fn tell_kept(written: &format::Core, soc: &Soc, core: &Core, loans: &Loans, report: &mut Report) {
    let Some(key) = written.wrapper.as_ref().filter(|key| key.value == Wrapping::Light) else {
        return;
    };
    let reason = |&(PortBit { port, offset }, why): &(PortBit, Hindrance)| {
        let port = &core.ports[port];
        format!("`{}` {}", port.name.bit_name(port.range, offset), why.describe(soc))
    };
    let inside = loans.kept.iter().filter(|(_, why)| *why != Hindrance::Pin).collect_vec();
    if loans.saved() == 0 {
        let first = inside.first().copied().or(loans.kept.first());
        let reason = first.map_or("it has no one-way port".into(), reason);
        let message = format!("core `{}` cannot do without any of its cells: {reason}", core.name);
        let help = "wire it to fully wrapped cores under `connections`, or remove this";
        report.error(key.span, "not_light", message, help);
    } else if let Some(first) = inside.first() {
        let (name, count) = (&core.name, inside.len());
        let message =
            format!("light core `{name}` keeps {count} of its inner cells: {}", reason(first));
        report.add(key.span, Diagnostic::note("kept_cells", message));
    }
}

/// `None` for a core with no two-pattern test, or one that cannot have it.
fn second_vector(
    written: &format::Core,
    soc: &Soc,
    core: &Core,
    report: &mut Report,
) -> Option<SecondVector> {
    let name = &core.name;
    let Some(test) = core.tests.position(|test| test.is_two_pattern) else {
        let message = format!("core `{name}` has `second_vector` but no two-pattern test");
        let help = "give a test `launch: capture`, in a core with no `clock_domains`; or remove it";
        return report.refuse(
            written.second_vector.as_ref()?.span,
            "conflicting_keys",
            message,
            help,
        );
    };
    let (reason, cure) = if soc.tam.packet.is_some() {
        ("a packet port captures once", "use another architecture")
    } else if core.chains.iter().any(|chain| chain.edge == Edge::Falling) {
        ("it has a chain on the falling edge", "give it `clock_domains`, or remove the test")
    } else if core.data_ports(Direction::Input).any(|(.., options)| options.update) {
        ("an input with an update stage cannot change at speed", "remove `update`")
    } else {
        return Some(written.second_vector.as_deref().copied().unwrap_or_default());
    };
    let message = format!("core `{name}` cannot have a two-pattern test: {reason}");
    report.refuse(written.tests[test.index()].name.span, "no_launch", message, cure)
}
