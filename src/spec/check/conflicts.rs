//! The pairs of instances that are never under test together.

use itertools::Itertools;

use super::all;
use super::instances::Instances;
use crate::soc::InstanceId;
use crate::spec::format::Text;
use crate::spec::limits;
use crate::spec::report::Report;
use crate::spec::yaml::At;

pub(super) fn pairs(
    lists: &[At<Vec<Text>>],
    instances: &Instances<'_>,
    report: &mut Report,
) -> Option<Vec<(InstanceId, InstanceId)>> {
    let groups: Vec<_> = all(lists.iter().map(|list| members(list, instances, report)))?;
    let pairs = groups.iter().flat_map(|group| {
        let later = move |(at, &a)| group[at + 1..].iter().map(move |&b| (a, b));
        group.iter().enumerate().flat_map(later)
    });
    Some(pairs.sorted_unstable().dedup().collect())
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
        let message = format!("`{}` cannot conflict with itself", list[0]);
        return report.refuse(list.span, "invalid_conflict", message, "name two different cores");
    }
    Some(members)
}
