//! The options of a transparent TAM.

use itertools::Itertools;

use super::all;
use super::instances::Instances;
use crate::diagnostic::Diagnostic;
use crate::soc::{AccessCosts, Architecture, Discipline, Goal, InstanceId, Transparent};
use crate::spec::format::{self, Spec};
use crate::spec::report::Report;

/// `Some(None)` for another architecture.
pub(super) fn check(
    spec: &Spec,
    instances: &Instances<'_>,
    report: &mut Report,
) -> Option<Option<Transparent>> {
    let tam = spec.tam.as_ref()?;
    if tam.architecture != Architecture::Transparent {
        if let Some(key) = &tam.transparent {
            let message = format!("a {} TAM ignores `transparent`", tam.architecture.name());
            let note = Diagnostic::note("ignored_key", message);
            report.add(key.span, note.help("use the architecture `transparent`"));
        }
        return Some(None);
    }
    let default = format::Transparent::default();
    let written = tam.transparent.as_deref().unwrap_or(&default);
    let mut refuse = |span: Option<_>, message: &str, help: &str| {
        span.into_iter().for_each(|span| report.error(span, "conflicting_keys", message, help));
    };
    let budget = written.added_wires.as_ref().map(|it| it.span);
    match written.minimize {
        Goal::Area => refuse(budget, "`added_wires` is for `minimize: time`", "remove it"),
        Goal::Time => {
            let costs = written.costs.as_ref().map(|it| it.span);
            refuse(costs, "`costs` is for `minimize: area`", "remove it, or add that");
        }
    }
    let discipline = spec.schedule.discipline.as_ref();
    let preempts = discipline.filter(|it| it.value == Discipline::Preemptive).map(|it| it.span);
    refuse(preempts, "a transparent TAM cannot pause a test", "use another `discipline`");
    let both = budget.filter(|_| tam.converter_flip_flops.is_some());
    refuse(both, "the planner keeps only one budget", "remove this or `converter_flip_flops`");

    let given = written.costs.as_deref();
    let cost =
        |key: fn(&format::AccessCosts) -> Option<u32>, usual| given.and_then(key).unwrap_or(usual);
    let costs = match written.minimize {
        Goal::Time => AccessCosts { link: 1, pin: 1, transparency: 0, bypass: 0 },
        Goal::Area => AccessCosts {
            link: cost(|it| it.link, 1),
            pin: cost(|it| it.pin, 4),
            transparency: cost(|it| it.transparency, 1),
            bypass: cost(|it| it.bypass, 2),
        },
    };
    let protected: Option<Vec<_>> =
        all(written.protected.iter().map(|name| instances.group(name, name.span, report)));
    let links = all(written.links.iter().map(|link| {
        let [from, to] = [&link.from, &link.to].map(|name| instances.one(name, name.span, report));
        if from? == to? {
            let message = format!("the link leads from `{}` to itself", link.from);
            return report.refuse(link.to.span, "out_of_range", message, "name another instance");
        }
        let cost = link.cost.filter(|_| written.minimize == Goal::Area);
        Some((from?, to?, cost.unwrap_or(costs.link)))
    }));
    Some(Some(Transparent {
        goal: written.minimize,
        added_wires: written.added_wires.as_deref().copied(),
        costs,
        protected: protected?.into_iter().flatten().map(InstanceId::new).sorted().dedup().collect(),
        links: links?,
    }))
}
