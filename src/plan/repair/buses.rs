//! Keeps a lock's buses as far as their wires and instances remain, and seats the other instances.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::matching::Matching;
use crate::plan::document::BusEntry;
use crate::plan::problem::Problem;
use crate::plan::schedule::{Gauge, GroupId};
use crate::plan::{Bus, Document};
use crate::soc::InstanceId;
use crate::units::Rate;

/// `None` if no bus remains, or none has the width or the rate that some core needs.
pub(super) fn keep(problem: &Problem, lock: &Document, matching: &Matching) -> Option<Vec<Bus>> {
    let time = |group: GroupId, bus: Gauge| -> Option<u64> {
        let times = problem.model.groups[group].iter().map(|&id| {
            let width = matching.width_on_bus(problem, id, bus)?;
            let segment = &problem.model.segments[id];
            Some(segment.modes[segment.fastest_within(Gauge { width, ..bus })?].duration)
        });
        times.sum()
    };

    let mut unseated = index_vec![None; problem.soc.instances.len()];
    problem.instances.iter_enumerated().for_each(|(group, &id)| unseated[id] = Some(group));
    let tam = problem.soc.tam;
    let rate = |entry: &BusEntry| entry.rate.0.clamp(tam.slowest, tam.fastest);
    let are_pins = lock.buses.iter().all(|entry| rate(entry) == Rate::TESTER);
    let mut spare: BTreeSet<u32> =
        (0..if are_pins { tam.width } else { tam.internal_wires }).collect();
    let mut buses = Vec::new();
    let empty = |buses: &[(Bus, u64)], rate, wires: Vec<u32>| {
        let room = problem.model.room(&buses.iter().map(|it| gauge(&it.0)).collect_vec(), rate);
        let wires = wires.into_iter().take(room as usize).collect();
        (Bus { wires, rate, instances: Vec::new() }, 0)
    };
    for entry in &lock.buses {
        let wires = entry.wires.iter().copied().filter(|wire| spare.contains(wire)).unique();
        let (mut bus, mut load) = empty(&buses, rate(entry), wires.collect());
        for &instance in entry.instances.iter().filter_map(|name| matching.instances.get(&**name)) {
            if let Some(time) = unseated[instance].and_then(|group| time(group, gauge(&bus))) {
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
    buses.push(empty(&buses, Rate::TESTER, spare.into_iter().collect()));
    let (last, mut needed) = (buses.len() - 1, 0);
    let size =
        |&group: &GroupId| Reverse(time(group, Gauge { rate: Rate::TESTER, width: tam.width }));
    for group in unseated.into_iter().flatten().sorted_by_cached_key(size) {
        let ends = buses
            .iter()
            .enumerate()
            .filter_map(|(index, (bus, load))| Some((load + time(group, gauge(bus))?, index)));
        let (end, index) = ends.min()?;
        let (bus, load) = &mut buses[index];
        bus.instances.push(problem.instances[group]);
        *load = end;
        if index == last {
            for &segment in &problem.model.groups[group] {
                needed = needed.max(matching.width_on_bus(problem, segment, gauge(bus))?);
            }
        }
    }
    buses[last].0.wires.truncate(needed as usize);
    let used = buses.into_iter().map(|(bus, _)| bus).filter(|bus| !bus.instances.is_empty());
    let mut buses = used.collect_vec();
    // Wires inside the chip are numbered without a gap. That also makes pins of them again, once the
    // last bus at another rate is gone.
    if !are_pins {
        let wires = buses.iter_mut().flat_map(|bus| &mut bus.wires).sorted();
        wires.zip(0..).for_each(|(wire, number)| *wire = number);
    }
    Some(buses)
}

pub(super) fn gauge(bus: &Bus) -> Gauge {
    Gauge { rate: bus.rate, width: bus.wires.len() as u32 }
}

/// The index of each instance's bus.
pub(super) fn bus_of(problem: &Problem, buses: &[Bus]) -> IndexVec<InstanceId, Option<usize>> {
    let mut bus_of = index_vec![None; problem.soc.instances.len()];
    for (index, bus) in buses.iter().enumerate() {
        bus.instances.iter().for_each(|&instance| bus_of[instance] = Some(index));
    }
    bus_of
}
