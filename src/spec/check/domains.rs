//! The clock domains of a core: their frequencies, physical clocks, shift rates and hazards.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use index_vec::IndexVec;
use itertools::Itertools;

use super::domain_ports::Controls;
use super::names::{self, Scope};
use super::rates::{self, Rates};
use super::{all, power};
use crate::soc::{Domain, DomainId};
use crate::spec::format::{ClockDomain, Core};
use crate::spec::limits::{self, FREQUENCY_RATIO};
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::units::{Hertz, Power, Rate};
use crate::verilog::Ident;

/// The default of `slowest_shift`: 64.
const SLOWEST_SHIFT: Rate = Rate(-6);

/// What is known of a domain without the core's ports.
pub(super) struct Clocking {
    frequency: Hertz,
    source: DomainId,
    power: Power,
    rates: Rates,
}

impl Clocking {
    pub fn domain(self, written: &ClockDomain, controls: Controls) -> Domain {
        let Self { frequency, source, power, rates } = self;
        let Controls { clock, scan_enable } = controls;
        let dividers = rates.end().divider() as u32..=rates.start().divider() as u32;
        let name = written.name.value.clone();
        Domain { name, frequency, clock, source, scan_enable, power, dividers }
    }
}

pub(super) fn listed(core: &Core) -> &[At<ClockDomain>] {
    core.clock_domains.as_deref().map_or(&[], Vec::as_slice)
}

/// Refuses names that could not start the names of ports.
pub(super) fn names(core: &Core, report: &mut Report) -> Option<()> {
    let mut scope = Scope::default();
    all(listed(core).iter().map(|domain| {
        let name = &domain.name;
        names::check("domain", name, report);
        let is_free = scope.claim("domain", name, name.span, report);
        (is_free && Ident::is_simple(name) && name.len() <= limits::NAME_LENGTH).then_some(())
    }))
}

/// `of_core` are the rates that the core as a whole allows.
pub(super) fn clocking(
    core: &Core,
    of_core: Option<&Rates>,
    tester: Option<Hertz>,
    report: &mut Report,
) -> Option<Vec<Clocking>> {
    let written = listed(core);
    let slowest = core.slowest_shift.as_ref().map_or(Some(SLOWEST_SHIFT), |factor| {
        rates::exponent("slowest_shift", factor, report).map(|exponent| Rate(-exponent))
    });
    let slowest = slowest.zip(of_core).map(|(slowest, rates)| slowest.max(*rates.start()));
    let frequencies: Vec<_> =
        written.iter().map(|it| rates::frequency(&it.frequency, report)).collect();
    all(written.iter().enumerate().map(|(index, domain)| {
        let power = domain.power.as_ref().map_or(Some(Power::default()), |it| power(it, report));
        let rates = slowest.and_then(|slowest| {
            let (offered, owner) = (slowest..=Rate::TESTER, format!("domain `{}`", domain.name));
            match &domain.shift_frequency {
                Some(range) => rates::within(range, &owner, offered, tester, report),
                None => Some(offered),
            }
        });
        let frequency = frequencies[index]?;
        let source = source(index, written, &frequencies, report)?;
        not_too_slow(domain, frequency, tester?, "the tester's", report)?;
        Some(Clocking { frequency, source, power: power?, rates: rates? })
    }))
}

/// The first of the fastest domains on the physical clock of the one at `index`.
fn source(
    index: usize,
    written: &[At<ClockDomain>],
    frequencies: &[Option<Hertz>],
    report: &mut Report,
) -> Option<DomainId> {
    let label =
        |at: usize| written[at].physical_clock.as_ref().unwrap_or(&written[at].name).as_str();
    let sharing = (0..written.len()).filter(|&other| label(other) == label(index));
    let sharing: Vec<_> =
        sharing.map(|at| Some((Reverse(frequencies[at]?), at))).collect::<Option<_>>()?;
    let (Reverse(fastest), source) = sharing.into_iter().min()?;
    let (domain, own) = (&written[index], frequencies[index]?);
    not_too_slow(domain, own, fastest, "its physical clock's", report)?;
    let nearest = Hertz(fastest.0 / fastest.over(own));
    // A third of 400 MHz can only be written roughly.
    if nearest.0.abs_diff(own.0) > own.0 / 10_000 {
        let message = format!(
            "{own} is no whole division of {fastest}, the fastest on physical clock `{}`",
            label(index)
        );
        let help = format!(
            "use {}, or give domain `{}` a `physical_clock` of its own",
            nearest, domain.name
        );
        return report.refuse(domain.frequency.span, "unrelated_frequency", message, help);
    }
    Some(DomainId::new(source))
}

fn not_too_slow(
    domain: &ClockDomain,
    own: Hertz,
    other: Hertz,
    whose: &str,
    report: &mut Report,
) -> Option<()> {
    let least = Hertz(other.0.div_ceil(FREQUENCY_RATIO));
    if own < least {
        let message = format!("{own} is less than 1/{FREQUENCY_RATIO} of {whose} {other}");
        let help = format!("test domain `{}` at {least} or more", domain.name);
        return report.refuse(domain.frequency.span, "out_of_range", message, help);
    }
    Some(())
}

pub(super) fn hazards(core: &Core, report: &mut Report) -> Option<Vec<(DomainId, DomainId)>> {
    let names: IndexVec<DomainId, &str> = listed(core).iter().map(|it| it.name.as_str()).collect();
    let mut pairs = BTreeSet::new();
    all::<_, ()>(core.hazards.iter().flat_map(|lists| lists.iter()).map(|list| {
        let members: BTreeSet<_> = all(list.iter().map(|name| {
            names.position(|known| *known == name.as_str()).or_else(|| {
                let message = format!("core `{}` has no domain `{name}`", core.name);
                report.unknown(name.span, "unknown_domain", message, name, names.iter().copied())
            })
        }))?;
        if members.len() == 1 {
            let message = format!("domain `{}` cannot be a hazard to itself", list[0]);
            return report.refuse(
                list.span,
                "invalid_hazard",
                message,
                "name two different domains",
            );
        }
        let members = members.into_iter().collect_vec();
        for (at, &first) in members.iter().enumerate() {
            pairs.extend(members[at + 1..].iter().map(|&second| (first, second)));
        }
        Some(())
    }))?;
    Some(pairs.into_iter().collect())
}
