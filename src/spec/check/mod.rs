//! Gives a well-formed spec its meaning, and refuses what has none.
//!
//! A function returns `None` only after an error has been reported. Callers go on with whatever
//! does not depend on the part that failed.

mod bist;
mod cells;
mod clock_pins;
mod compression;
mod conflicts;
mod connections;
mod constant;
mod core;
mod counts;
mod demands;
mod domain_ports;
mod domains;
mod failures;
mod gates;
mod generated;
mod instances;
mod jtag;
mod keys;
mod logic_bist;
mod mega;
mod memories;
mod module_names;
pub(super) mod names;
mod neighbours;
mod packet;
mod pins;
mod ports;
mod rates;
mod references;
mod roles;
mod rules;
mod select;
mod self_testing;
mod sources;
mod tam;
mod test;
mod transparent;

use index_vec::IndexVec;

use self::generated::Inner;
use self::instances::Instances;
use self::references::References;
use self::sources::Sources;
use super::format::{Core, Decimal, Spec};
use super::limits::Total;
use super::report::Report;
use super::yaml::{At, Span};
use crate::diagnostic::Diagnostic;
use crate::soc::{CoreId, Origin, Soc, Tam};
use crate::units::{Hertz, Power};

/// What the checks of one core need to know of the whole chip. `None` where it is at fault.
struct Chip<'a> {
    name: Option<&'a str>,
    tam: Option<Tam>,
    tester: Option<Hertz>,
    power_limit: Option<Power>,
    instances: &'a Instances<'a>,
    inner: &'a IndexVec<CoreId, Option<Inner>>,
    sources: &'a Sources,
}

impl Chip<'_> {
    /// Counts `each` towards a total, once for every instance of a core.
    fn spend(
        &self,
        core: CoreId,
        (total, each): (Total, u64),
        span: Span,
        report: &mut Report,
    ) -> Option<()> {
        let copies = self.instances.of_core[core].len() as u64;
        report.spend(total, each.saturating_mul(copies), span)
    }
}

pub(super) fn soc(spec: &Spec, origin: Origin, report: &mut Report) -> Option<Soc> {
    spec.name.iter().for_each(|name| names::check("SoC", name, report));
    let tam = spec.tam.as_ref().and_then(|tam| tam::check(tam, report));
    tam.and_then(|tam| tam.packet).inspect(|bus| packet::cores(spec, bus, report));
    let tester = rates::tester(spec, report);
    let power_limit = spec.power_limit.as_ref().and_then(|limit| power(limit, report));
    if spec.cores.is_none() && spec.memories.is_empty() && !report.has_errors() {
        let message = "the spec has neither `cores` nor `memories`";
        return report.refuse(spec.name.as_ref()?.span, "missing_key", message, "add at least one");
    }
    let written = spec.cores.as_deref().or((!spec.memories.is_empty()).then_some(&[]))?;
    let groups = memories::Group::all(spec, report);
    memories::check_timing(spec, report);
    let instances = Instances::new(written, &groups, report)?;
    let inner = generated::read(spec, report);
    let of_cores = written
        .iter()
        .zip(&inner)
        .filter_map(|(core, inner)| inner.as_ref().map(|inner| &inner.rtl).or(core.rtl.as_deref()));
    let of_cores = of_cores.chain(spec.memories.iter().filter_map(|memory| memory.rtl.as_deref()));
    let sources = Sources::read(spec, &Vec::from_iter(of_cores), &instances, report);
    let chip = Chip {
        name: spec.name.as_deref().map(String::as_str),
        tam,
        tester,
        power_limit,
        instances: &instances,
        inner: &inner,
        sources: &sources,
    };
    let mut cores: IndexVec<CoreId, _> = (written.iter().enumerate())
        .map(|(index, core)| core::check(CoreId::new(index), core, &chip, report))
        .collect();
    for group in &groups {
        cores.push(memories::check(cores.next_idx(), group, &chip, report));
    }
    let memories = &cores.raw[written.len()..];
    let references = References { instances: &instances, cores: written, memories };
    let conflicts = conflicts::pairs(spec, &references, report);
    let rules = rules::check(spec, tam, &references, report);
    let transparent = transparent::check(spec, &instances, report);
    let compression = compression::check(spec, &references, report);
    let cells = cells::check(&spec.cells, &sources, report);
    let wiring = connections::wire(spec, &instances, &cores, report);
    let jtag = spec.jtag.as_ref().map(|jtag| jtag::check(jtag, wiring.as_ref(), report));

    note_untested(written, report);

    spec.version?;
    let mut soc = Soc {
        tester_frequency: tester,
        name: spec.name.as_ref()?.value.clone(),
        origin,
        tam: tam?,
        transparent: transparent?,
        compression: compression?,
        jtag,
        power_limit,
        cores: all(cores)?,
        instances: instances.list,
        conflicts: conflicts?,
        rules: rules?,
        wiring: wiring?,
        cells: cells?,
    };
    neighbours::share(written, &mut soc, report);
    packet::ports(spec, &soc, report).map(|()| soc)
}

fn note_untested(written: &[At<Core>], report: &mut Report) {
    let is_untested = |core: &&At<Core>| {
        core.tests.is_empty() && core.mega_core.is_none() && core.self_testing.is_none()
    };
    let untested: Vec<_> = written.iter().filter(is_untested).collect();
    if let [first, others @ ..] = &untested[..] {
        let message = match others.len() {
            0 => format!("core `{}` has no tests, so it is only wrapped", first.name),
            more => format!("`{}` and {more} more have no tests and are only wrapped", first.name),
        };
        report.add(first.name.span, Diagnostic::note("no_tests", message));
    }
}

/// All the results if none failed. Unlike `collect`, it does not stop at the first failure.
fn all<T, C: FromIterator<T>>(results: impl IntoIterator<Item = Option<T>>) -> Option<C> {
    Vec::from_iter(results).into_iter().collect()
}

fn power(written: &At<Decimal>, report: &mut Report) -> Option<Power> {
    let text = &written.0;
    text.replace('_', "").parse().map(Some).unwrap_or_else(|help: String| {
        report.refuse(written.span, "invalid_power", format!("`{text}` is not a power"), help)
    })
}
