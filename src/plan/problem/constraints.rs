//! States in the scheduling model what keeps tests apart or in order.

use std::collections::HashMap;

use index_vec::{IndexSlice, index_vec};
use itertools::Itertools;

use super::cliques;
use crate::plan::memories;
use crate::plan::schedule::{Demand, Model, Precedence, Resource, SegmentId, Timing};
use crate::soc::{Discipline, InstanceId, Soc, TestRef};

/// Adds all but power to a model that has one segment for each test of the SoC.
pub(super) fn add(soc: &Soc, tests: &IndexSlice<SegmentId, [TestRef]>, model: &mut Model) {
    let rules = &soc.rules;
    let ids: HashMap<_, _> = tests.iter_enumerated().map(|(id, &test)| (test, id)).collect();
    model.effort = rules.effort;
    model.timing = match rules.discipline {
        Discipline::Sessions => Timing::Sessions,
        Discipline::RunToCompletion => Timing::RunToCompletion,
        Discipline::Preemptive => Timing::Preemptive,
    };
    // Another test of the instance would destroy what a paused one has left in its flip-flops.
    let of_instances = tests.indices().into_group_map_by(|&id| tests[id].0).into_values();
    model.hosts = of_instances.filter(|segments| segments.len() > 1).sorted().collect();
    let precedences = rules.precedences.iter();
    model.precedences.extend(precedences.map(|(a, b)| Precedence::new(ids[a], ids[b])));

    memories::add(soc, &ids, model);

    let clashes = rules.clashes.iter().map(|(a, b)| (ids[a], ids[b])).collect_vec();
    for set in instance_sets(soc, tests).into_iter().chain(cliques::cover(tests.len(), &clashes)) {
        share(model, Resource::Exclusive, &set.into_iter().map(|id| (id, 1)).collect_vec());
    }
    for shared in &rules.resources {
        let users = shared.users.iter().map(|(test, amount)| (ids[test], *amount)).collect_vec();
        let resource = match shared.capacity {
            1 => Resource::Exclusive,
            capacity => Resource::Cumulative { capacity },
        };
        share(model, resource, &users);
    }
}

fn share(model: &mut Model, resource: Resource, users: &[(SegmentId, u64)]) {
    if users.len() > 1 {
        let resource = model.resources.push(resource);
        for &(user, amount) in users {
            model.segments[user].demands.push(Demand { resource, amount });
        }
    }
}

/// The segments of each set of conflicting instances, and of each other instance.
fn instance_sets(soc: &Soc, tests: &IndexSlice<SegmentId, [TestRef]>) -> Vec<Vec<SegmentId>> {
    let mut segments = index_vec![Vec::new(); soc.instances.len()];
    tests.iter_enumerated().for_each(|(id, &(instance, _))| segments[instance].push(id));
    let mut sets = cliques::cover(soc.instances.len(), &soc.conflicts);
    let mut alone = index_vec![true; soc.instances.len()];
    sets.iter().flatten().for_each(|&instance: &InstanceId| alone[instance] = false);
    // The stages of a memory wait for each other.
    soc.memories().for_each(|(instance, _)| alone[instance] = false);
    sets.extend(alone.indices().filter(|&id| alone[id]).map(|id: InstanceId| vec![id]));
    let of_set = |set: Vec<InstanceId>| set.iter().flat_map(|&id| &segments[id]).copied().collect();
    sets.into_iter().map(of_set).collect()
}
