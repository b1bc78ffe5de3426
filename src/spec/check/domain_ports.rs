//! Which ports of a multi-frequency core are each domain's: a clock, a scan enable, those with cells.

use std::collections::HashMap;

use itertools::Itertools;

use super::counts::Counts;
use super::select::unescaped;
use super::{all, domains};
use crate::soc::{Core, DomainId, Launch, PortId, Role, TestKind};
use crate::spec::format::{self, ClockDomain, Text};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::{At, Span};

pub(super) struct Controls {
    pub clock: PortId,
    pub scan_enable: Option<PortId>,
}

/// Gives each port with cells its domain, and returns the controls of each domain.
pub(super) fn assign(
    written: &format::Core,
    core: &mut Core,
    report: &mut Report,
) -> Option<Vec<Controls>> {
    let Some(list) = &written.clock_domains else { return Some(Vec::new()) };
    let ids = core.ports.iter_enumerated().map(|(id, port)| (port.name.as_str(), id)).collect();
    let ports = Named { core, ids, domains: domains::listed(written), span: list.span };
    let (controls, members) = if written.rtl.is_some() {
        let (controls, members) = (ports.controls(report), ports.members(report));
        (controls?, members?)
    } else {
        ports.by_counts()
    };
    for (port, domain) in members {
        core.ports[port].domain = Some(domain);
    }
    Some(controls)
}

type Members = HashMap<PortId, DomainId>;

struct Named<'a> {
    core: &'a Core,
    ids: HashMap<&'a str, PortId>,
    domains: &'a [At<ClockDomain>],
    /// Of the list of domains.
    span: Span,
}

impl Named<'_> {
    fn by_counts(&self) -> (Vec<Controls>, Members) {
        let (mut controls, mut members) = (Vec::new(), Members::new());
        for (index, domain) in self.domains.iter().enumerate() {
            let counts = Counts::of_domain(domain);
            let id = |port| self.ids.get(counts.name(port).as_str()).copied();
            controls.extend(id("clk").map(|clock| Controls { clock, scan_enable: id("scan_en") }));
            let rows = counts.rows().into_iter();
            let with_cells = rows.filter(|(_, _, range, role)| range.is_some() && role.is_none());
            members.extend(with_cells.map(|(name, ..)| (self.ids[&*name], DomainId::new(index))));
        }
        (controls, members)
    }

    fn name(&self, port: PortId) -> &str {
        self.core.ports[port].name.as_str()
    }

    fn with_role(&self, fits: impl Fn(&Role) -> bool) -> Vec<PortId> {
        self.core.ports.indices().filter(|&id| fits(&self.core.ports[id].role)).collect()
    }

    /// The port of this name `among` those that are `what`.
    fn find(
        &self,
        text: &Text,
        among: &[PortId],
        what: &str,
        report: &mut Report,
    ) -> Option<PortId> {
        let name = unescaped(text);
        self.ids.get(name).copied().filter(|id| among.binary_search(id).is_ok()).or_else(|| {
            let message = format!("core `{}` has no {what} `{name}`", self.core.name);
            let known = among.iter().map(|&id| self.name(id));
            report.unknown(text.span, "unknown_port", message, name, known)
        })
    }

    fn controls(&self, report: &mut Report) -> Option<Vec<Controls>> {
        let clocks = self.with_role(|role| *role == Role::Clock);
        let enables = self.with_role(|role| matches!(role, Role::ScanEnable(_)));
        let controls =
            self.domains.iter().map(|domain| self.controls_of(domain, &clocks, &enables, report));
        let controls: Vec<_> = all(controls)?;
        let by_last_shift = self.core.tests.iter().find(|test| {
            matches!(test.kind, TestKind::MultiFrequency { launch: Launch::LastShift, .. })
        });
        let shared = controls.iter().zip(self.domains).enumerate().map(|(index, (own, domain))| {
            let earlier = || controls[..index].iter().zip(self.domains);
            let both = |other: &ClockDomain, port| {
                format!(
                    "domains `{}` and `{}` share `{}`",
                    other.name,
                    domain.name,
                    self.name(port)
                )
            };
            let span = |key: &Option<Text>| key.as_ref().unwrap_or(&domain.name).span;
            if let Some((_, other)) = earlier().find(|(other, _)| other.clock == own.clock) {
                let help = "give each domain its own `clock`, or merge the two";
                return report.refuse(
                    span(&domain.clock),
                    "role_conflict",
                    both(other, own.clock),
                    help,
                );
            }
            if let Some((test, enable)) = by_last_shift.zip(own.scan_enable)
                && let Some((_, other)) = earlier().find(|(it, _)| it.scan_enable == Some(enable))
            {
                let message = format!(
                    "{}, but test `{}` launches by the last shift",
                    both(other, enable),
                    test.name
                );
                let help = "give each domain its own `scan_enable`, or use `launch: capture`";
                return report.refuse(span(&domain.scan_enable), "role_conflict", message, help);
            }
            Some(())
        });
        all::<_, ()>(shared)?;
        if let Some(&clock) = clocks.iter().find(|&&id| controls.iter().all(|it| it.clock != id)) {
            let message = format!("clock `{}` is in no domain", self.name(clock));
            return report.refuse(
                self.span,
                "missing_domain",
                message,
                "add a domain with this `clock`",
            );
        }
        Some(controls)
    }

    fn controls_of(
        &self,
        domain: &ClockDomain,
        clocks: &[PortId],
        enables: &[PortId],
        report: &mut Report,
    ) -> Option<Controls> {
        let name = &domain.name;
        let clock = match (&domain.clock, clocks) {
            (Some(text), _) => self.find(text, clocks, "clock", report)?,
            (None, &[only]) => only,
            (None, _) => {
                let (message, help) =
                    (format!("domain `{name}` has no `clock`"), "name one of the core's `clocks`");
                return report.refuse(name.span, "missing_clock", message, help);
            }
        };
        let scan_enable = match (&domain.scan_enable, enables) {
            (Some(text), _) => Some(self.find(text, enables, "scan enable", report)?),
            _ if self.core.chains.iter().all(|chain| chain.clock != clock) => None,
            (None, &[only]) => Some(only),
            (None, _) => {
                let message = format!("domain `{name}` has chains but no `scan_enable`");
                let help = "name the one of the core's scan enables that shifts them";
                return report.refuse(name.span, "missing_key", message, help);
            }
        };
        Some(Controls { clock, scan_enable })
    }

    fn members(&self, report: &mut Report) -> Option<Members> {
        let ports = &self.core.ports;
        let with_cells = ports.indices().filter(|&id| ports[id].has_cells()).collect_vec();
        let owner = |domain: DomainId| &self.domains[domain.index()].name;
        let mut members = Members::new();
        let listed = self.domains.iter().enumerate().flat_map(|(index, domain)| {
            domain
                .ports
                .iter()
                .flat_map(|list| list.iter())
                .map(move |it| (DomainId::new(index), it))
        });
        all::<_, ()>(listed.map(|(domain, text)| {
            for port in self.matching(text, &with_cells, report)? {
                let first = *members.entry(port).or_insert(domain);
                if first != domain {
                    let (name, first, second) = (self.name(port), owner(first), owner(domain));
                    let message = format!("port `{name}` is in domains `{first}` and `{second}`");
                    let help = "keep it in the one whose flip-flops it meets";
                    return report.refuse(text.span, "role_conflict", message, help);
                }
            }
            Some(())
        }))?;
        if self.domains.len() == 1 {
            return Some(with_cells.into_iter().map(|port| (port, DomainId::new(0))).collect());
        }
        let left = with_cells.iter().filter(|port| !members.contains_key(port)).collect_vec();
        if let [first, others @ ..] = &left[..] {
            let message = match (self.name(**first), others.len()) {
                (name, 0) => format!("port `{name}` is in no domain"),
                (name, more) => format!("port `{name}` and {more} more are in no domain"),
            };
            let help = "list each port with cells under the `ports` of one domain";
            return report.refuse(self.span, "missing_domain", message, help);
        }
        all::<_, ()>(self.core.bidirs.iter().map(|bidir| {
            let three = [bidir.input, bidir.output, bidir.enable];
            if three.iter().map(|port| members[port]).all_equal() {
                return Some(());
            }
            let names = three.map(|port| self.name(port)).join("`, `");
            let message = format!("the bidir of `{names}` is in more than one domain");
            report.refuse(self.span, "role_conflict", message, "list all three in one domain")
        }))?;
        Some(members)
    }

    /// The ports `among` those with cells that a name stands for. At least one.
    fn matching(&self, text: &Text, among: &[PortId], report: &mut Report) -> Option<Vec<PortId>> {
        if !text.contains('*') || text.starts_with('\\') {
            return Some(vec![self.find(text, among, "port with cells", report)?]);
        }
        report.spend(limits::WILDCARD_MATCHES, among.len() as u64, text.span)?;
        let pieces = text.split('*').collect_vec();
        let found =
            among.iter().copied().filter(|&id| matches(&pieces, self.name(id))).collect_vec();
        if found.is_empty() {
            let message =
                format!("no port with cells of core `{}` matches `{text}`", self.core.name);
            return report.refuse(text.span, "unknown_port", message, "correct it, or remove it");
        }
        Some(found)
    }
}

/// Whether `name` is these pieces with anything between them.
fn matches(pieces: &[&str], name: &str) -> bool {
    let [first, middle @ .., last] = pieces else { return false };
    let inner = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let after = |rest, piece: &&str| Some(str::split_once(rest, piece)?.1);
    inner.and_then(|inner| middle.iter().try_fold(inner, after)).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_characters() {
        let fits = |pattern: &str, name| matches(&pattern.split('*').collect_vec(), name);
        for (pattern, name) in
            [("*", "a"), ("a*", "a"), ("*_i", "x_i"), ("a*b*c", "abbc"), ("a**", "ab")]
        {
            assert!(fits(pattern, name), "{pattern}");
        }
        for (pattern, name) in [("a*a", "a"), ("a*", "ba"), ("*_i", "x_in"), ("a*b*b", "ab")] {
            assert!(!fits(pattern, name), "{pattern}");
        }
    }
}
