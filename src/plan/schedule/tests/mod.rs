//! The bound and the search against brute force, on small random models.

mod buses;
mod expected;
mod free;
mod pieces;
mod series;

use itertools::Itertools;

use super::*;
use crate::random::Random;

/// With no resources, a group for each segment that takes wires, and those in one family.
fn model_of(wires: u32, topology: Topology, segments: Vec<Segment>) -> Model {
    let segments = IndexVec::<SegmentId, _>::from_vec(segments);
    let wired = segments.indices().filter(|&id| segments[id].modes[0].width > 0).collect_vec();
    Model {
        topology,
        segments,
        groups: wired.iter().map(|&id| vec![id]).collect(),
        families: [wired].into_iter().filter(|family| family.len() > 1).collect(),
        ..Model::new(wires)
    }
}

/// Up to four segments that share wires and two resources, and of which some wait for others.
fn random_model(random: &mut Random, topology: Topology) -> Model {
    let wires = 1 + random.below(4) as u32;
    let segment = |random: &mut Random| {
        let (work, fixed) = (1 + random.below(9) as u64, random.below(2) as u64);
        let mode = |width: u32| Mode::new(width, work.div_ceil(width.max(1).into()) + fixed);
        let widths = if random.below(5) == 0 { 0..=0 } else { 1..=wires };
        let amounts = [random.below(3) as u64 / 2, random.below(5) as u64];
        let demands = amounts.into_iter().enumerate().filter(|&(_, amount)| amount > 0);
        Segment {
            demands: demands.map(|(id, amount)| Demand { resource: id.into(), amount }).collect(),
            ..Segment::new(widths.map(mode).dedup_by(|a, b| a.duration == b.duration).collect())
        }
    };
    let segments = (0..=random.below(4)).map(|_| segment(random)).collect_vec();
    let pairs = (0..segments.len()).array_combinations().filter(|_| random.below(6) == 0);
    let precedences = pairs.collect_vec().into_iter().map(|[before, after]| Precedence {
        before: before.into(),
        after: after.into(),
        lag: random.below(6) as u64 / 4,
        most: None,
    });
    let precedences = precedences.collect();
    let resources = index_vec![Resource::Exclusive, Resource::Cumulative { capacity: 5 }];
    Model { resources, precedences, ..model_of(wires, topology, segments) }
}

/// Whether the first segments can have these slots.
fn fits(model: &Model, slots: &[Slot]) -> bool {
    let in_order = model.precedences.iter().all(|it| {
        let both = slots.get(it.before.index()).zip(slots.get(it.after.index()));
        both.is_none_or(|(before, after)| {
            before.end + it.lag <= after.start
                && it.most.is_none_or(|most| after.start <= before.end + most)
        })
    });
    let in_sessions = (slots.iter().array_combinations())
        .all(|[a, b]| a.start == b.start || a.end <= b.start || b.end <= a.start);
    in_order
        && (in_sessions || model.timing != Timing::Sessions)
        && slots.iter().all(|now| {
            let running = slots.iter().zip(&model.segments);
            let running = running.filter(|(slot, _)| (slot.start..slot.end).contains(&now.start));
            let demands = running.clone().flat_map(|(_, segment)| &segment.demands);
            running.map(|(slot, _)| slot.width).sum::<u32>() <= model.wires
                && model.resources.iter_enumerated().all(|(id, resource)| {
                    let amounts =
                        demands.clone().filter(|it| it.resource == id).map(|it| it.amount);
                    amounts.sum::<u64>() <= resource.capacity()
                })
        })
}

fn makespan(schedule: &Schedule) -> u64 {
    schedule.slots.iter().map(|slot| slot.end).max().unwrap_or(0)
}
