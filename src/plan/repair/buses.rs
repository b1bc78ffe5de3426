//! Keeps a lock's buses as far as their wires and instances remain, and seats the other instances.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::matching::Matching;
use crate::plan::problem::Problem;
use crate::plan::schedule::GroupId;
use crate::plan::{Bus, Document};
use crate::soc::InstanceId;

/// `None` if no bus remains, or none is wide enough for some core's pinned width.
pub(super) fn keep(problem: &Problem, lock: &Document, matching: &Matching) -> Option<Vec<Bus>> {
    let time = |group: GroupId, room: usize| -> Option<u64> {
        let times = problem.model.groups[group].iter().map(|&id| {
            let width = matching.width_on_bus(problem, id, room as u32)?;
            let segment = &problem.model.segments[id];
            Some(segment.modes[segment.fastest_within(width)?].duration)
        });
        times.sum()
    };

    let mut unseated = index_vec![None; problem.soc.instances.len()];
    problem.instances.iter_enumerated().for_each(|(group, &id)| unseated[id] = Some(group));
    let mut spare: BTreeSet<u32> = (0..problem.soc.tam.width).collect();
    let mut buses = Vec::new();
    for entry in &lock.buses {
        let wires = entry.wires.iter().copied().filter(|wire| spare.contains(wire)).unique();
        let (mut bus, mut load) =
            (Bus { rate: Default::default(), wires: wires.collect(), instances: Vec::new() }, 0);
        for &instance in entry.instances.iter().filter_map(|name| matching.instances.get(&**name)) {
            if let Some(time) = unseated[instance].and_then(|group| time(group, bus.wires.len())) {
                unseated[instance] = None;
                bus.instances.push(instance);
                load += time;
            }
        }
        if !bus.instances.is_empty() {
            bus.wires.iter().for_each(|wire| _ = spare.remove(wire));
            buses.push((bus, load));
        }
    }
    if buses.is_empty() {
        return None;
    }

    // The wires that no bus has are on offer as one more, of which only the needed part is built.
    buses.push((
        Bus { rate: Default::default(), wires: spare.into_iter().collect(), instances: Vec::new() },
        0,
    ));
    let (last, mut needed) = (buses.len() - 1, 0);
    let size = |&group: &GroupId| Reverse(time(group, problem.soc.tam.width as usize));
    for group in unseated.into_iter().flatten().sorted_by_cached_key(size) {
        let ends = buses
            .iter()
            .enumerate()
            .filter_map(|(index, (bus, load))| Some((load + time(group, bus.wires.len())?, index)));
        let (end, index) = ends.min()?;
        let (bus, load) = &mut buses[index];
        bus.instances.push(problem.instances[group]);
        *load = end;
        if index == last {
            let room = bus.wires.len() as u32;
            for &segment in &problem.model.groups[group] {
                needed = needed.max(matching.width_on_bus(problem, segment, room)?);
            }
        }
    }
    buses[last].0.wires.truncate(needed as usize);
    Some(buses.into_iter().map(|(bus, _)| bus).filter(|bus| !bus.instances.is_empty()).collect())
}

/// The index of each instance's bus.
pub(super) fn bus_of(problem: &Problem, buses: &[Bus]) -> IndexVec<InstanceId, Option<usize>> {
    let mut bus_of = index_vec![None; problem.soc.instances.len()];
    for (index, bus) in buses.iter().enumerate() {
        bus.instances.iter().for_each(|&instance| bus_of[instance] = Some(index));
    }
    bus_of
}
