//! What is never under test together: by `conflicts`, by `parent`, or by `compatible`.

use std::collections::HashMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::all;
use super::instances::Instances;
use super::references::References;
use crate::soc::{InstanceId, TestRef};
use crate::spec::format::{Spec, Text};
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::At;

type Pairs<T> = Vec<(T, T)>;

/// The pairs of whole instances.
pub(super) fn pairs(
    spec: &Spec,
    references: &References<'_>,
    report: &mut Report,
) -> Option<Pairs<InstanceId>> {
    let lists = spec.conflicts.iter().filter(|list| !names_a_test(list));
    let groups: Option<Vec<_>> = all(lists.map(|list| members(list, references.instances, report)));
    let families = families(references, report);
    let groups = groups?;
    let listed =
        groups.iter().flat_map(|group| group.iter().copied().array_combinations().map(Into::into));
    Some(in_order(listed.chain(families?)))
}

/// The pairs of single tests.
pub(super) fn clashes(
    spec: &Spec,
    references: &References<'_>,
    report: &mut Report,
) -> Option<Pairs<TestRef>> {
    let lists = spec.conflicts.iter().filter(|list| names_a_test(list)).map(|list| {
        let tests = references.of_list(list, report)?;
        let count = tests.len() as u64;
        report.spend(limits::CONFLICTS, count * count.saturating_sub(1) / 2, list.span)?;
        if list.iter().all_equal() && count == 1 && list.flaws == 0 {
            return with_itself(list, report);
        }
        Some(tests)
    });
    let groups: Option<Vec<_>> = all(lists);
    let unlisted = incompatible(&spec.compatible, references, report);
    let groups = groups?;
    let listed =
        groups.iter().flat_map(|group| group.iter().copied().array_combinations().map(Into::into));
    Some(in_order(listed.chain(unlisted?).filter(|(a, b): &(TestRef, TestRef)| a.0 != b.0)))
}

fn names_a_test(list: &[Text]) -> bool {
    list.iter().any(|name| name.contains('.'))
}

fn in_order<T: Copy + Ord>(pairs: impl Iterator<Item = (T, T)>) -> Pairs<T> {
    pairs.map(|(a, b)| (a.min(b), a.max(b))).sorted_unstable().dedup().collect()
}

/// In rising order, each once.
fn members(
    list: &At<Vec<Text>>,
    instances: &Instances<'_>,
    report: &mut Report,
) -> Option<Vec<InstanceId>> {
    let named = list.iter().unique().map(|name| instances.group(name, name.span, report));
    let groups: Vec<_> = all(named)?;
    let count: u64 = groups.iter().map(|group| group.len() as u64).sum();
    report.spend(limits::CONFLICTS, count * count.saturating_sub(1) / 2, list.span)?;
    let members = groups.into_iter().flatten().sorted_unstable().dedup();
    let members = members.map(InstanceId::new).collect_vec();
    if members.len() == 1 && list.flaws == 0 {
        return with_itself(list, report);
    }
    Some(members)
}

fn with_itself<T>(list: &At<Vec<Text>>, report: &mut Report) -> Option<T> {
    let message = format!("`{}` cannot conflict with itself", list[0]);
    report.refuse(list.span, "invalid_conflict", message, "name two different cores")
}

/// Each child with its parent.
fn families(references: &References<'_>, report: &mut Report) -> Option<Pairs<InstanceId>> {
    let instances = references.instances;
    let children =
        references.cores.iter().zip(&instances.of_core).filter_map(|(core, children)| {
            let name = core.parent.as_ref()?;
            Some(instances.one(name, name.span, report).map(|parent| (children.clone(), parent)))
        });
    let children: Vec<_> = all(children)?;
    let pairs = children
        .into_iter()
        .flat_map(|(children, parent)| children.map(move |child| (InstanceId::new(child), parent)));
    let pairs = pairs.collect_vec();

    // Each walk up the tree stops where an earlier one has been, unless it meets itself.
    let (parents, mut walks) = (HashMap::<_, _>::from_iter(pairs.clone()), HashMap::new());
    let ancestors = |from| std::iter::successors(Some(from), |it| parents.get(it).copied());
    for &(child, _) in &pairs {
        let met = ancestors(child).find_map(|it| Some((it, walks.insert(it, child)?)));
        if let Some((first, _)) = met.filter(|&(_, walk)| walk == child) {
            let others = ancestors(first).skip(1).take_while_inclusive(|&it| it != first);
            let mut others = others.map(|it| format!("`{}`", instances.list[it].name));
            let (name, others) = (&instances.list[first].name, others.join(", which is inside "));
            let span = references.core_of(first)?.parent.as_ref()?.span;
            let message = format!("the hierarchy is a circle: `{name}` is inside {others}");
            return report.refuse(span, "circular_hierarchy", message, "remove one `parent`");
        }
    }
    Some(pairs)
}

/// Each test that has a list, with each test that the list leaves out.
fn incompatible(
    lists: &IndexMap<Text, Vec<Text>>,
    references: &References<'_>,
    report: &mut Report,
) -> Option<Pairs<TestRef>> {
    let instances = references.instances.list.indices().filter(|_| !lists.is_empty());
    let every = instances.flat_map(|id| references.of_instance(id)).collect_vec();
    let pairs = lists.iter().map(|(name, list)| {
        let (own, allowed) = (references.tests(name, report), references.of_list(list, report));
        let (own, allowed) = (own?, allowed?);
        let others = (every.len() - allowed.len()) as u64;
        report.spend(limits::CONFLICTS, own.len() as u64 * others, name.span)?;
        let others = every.iter().copied().filter(|test| allowed.binary_search(test).is_err());
        Some(others.cartesian_product(own).collect_vec())
    });
    all::<_, Vec<_>>(pairs).map(|pairs| pairs.concat())
}
