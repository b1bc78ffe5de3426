//! The bound and the search against brute force, cycle by cycle, on small random models.

use itertools::Itertools;

use super::*;
use crate::random::Random;

fn random_model(random: &mut Random, discipline: Discipline) -> Model {
    let wires = 1 + random.below(4) as u32;
    let resources = [Resource::Exclusive, Resource::Cumulative { capacity: 5 }];
    let segment = |random: &mut Random| {
        let (work, fixed) = (1 + random.below(9) as u64, random.below(2) as u64);
        let mode =
            |width: u32| Mode { width, duration: work.div_ceil(width.max(1).into()) + fixed };
        let widths = if random.below(5) == 0 { 0..=0 } else { 1..=wires };
        let amounts = [random.below(3) as u64 / 2, random.below(5) as u64];
        let demands = amounts.into_iter().enumerate().filter(|&(_, amount)| amount > 0);
        Segment {
            modes: widths.map(mode).dedup_by(|a, b| a.duration == b.duration).collect(),
            demands: demands.map(|(id, amount)| Demand { resource: id.into(), amount }).collect(),
        }
    };
    let segments: IndexVec<SegmentId, _> = (0..=random.below(4)).map(|_| segment(random)).collect();
    let wired = segments.indices().filter(|&id| segments[id].fastest().width > 0).collect_vec();
    let groups = wired.iter().map(|&id| vec![id]).collect();
    let families = [wired].into_iter().filter(|family| family.len() > 1).collect();
    Model {
        wires,
        discipline,
        resources: resources.into_iter().collect(),
        segments,
        groups,
        families,
    }
}

/// Whether the first segments can have these slots.
fn fits(model: &Model, slots: &[Slot]) -> bool {
    slots.iter().all(|now| {
        let running = slots.iter().zip(&model.segments);
        let running = running.filter(|(slot, _)| (slot.start..slot.end).contains(&now.start));
        let demands = running.clone().flat_map(|(_, segment)| &segment.demands);
        running.map(|(slot, _)| slot.width).sum::<u32>() <= model.wires
            && model.resources.iter_enumerated().all(|(id, resource)| {
                let amounts = demands.clone().filter(|it| it.resource == id).map(|it| it.amount);
                amounts.sum::<u64>() <= resource.capacity()
            })
    })
}

fn can_end_by(model: &Model, deadline: u64, slots: &mut Vec<Slot>) -> bool {
    let Some(segment) = model.segments.raw.get(slots.len()) else { return true };
    segment.modes.iter().any(|&Mode { width, duration }| {
        (duration..=deadline).any(|end| {
            slots.push(Slot { start: end - duration, end, width });
            let possible = fits(model, slots) && can_end_by(model, deadline, slots);
            slots.pop();
            possible
        })
    })
}

#[test]
fn the_search_equals_brute_force_and_the_bound_is_never_above_it() {
    let mut random = Random::new(4);
    for _ in 0..200 {
        let model = random_model(&mut random, Discipline::Free);
        let best = (0..).find(|&deadline| can_end_by(&model, deadline, &mut Vec::new())).unwrap();
        assert!(lower_bound(&model) <= best, "{model:?}");
        let slots = search(&model).slots.raw;
        assert!(fits(&model, &slots), "{model:?}");
        assert_eq!(slots.iter().map(|slot| slot.end).max(), Some(best), "{model:?}");
    }
}

#[test]
fn buses_fit_the_wires_and_run_one_segment_at_a_time() {
    let mut random = Random::new(5);
    for neighbour_delay in (0..100).map(|round| round % 2) {
        let model = random_model(&mut random, Discipline::Buses { neighbour_delay });
        let Schedule { slots, buses } = search(&model);
        assert!(fits(&model, &slots.raw), "{model:?}");
        assert!(buses.concat().into_iter().sorted().eq(model.groups.indices()));
        let mut wires = 0;
        for bus in buses {
            let slots = bus.iter().map(|&group| slots[model.groups[group][0]]);
            wires += slots.clone().map(|slot| slot.width).max().unwrap();
            let in_turn = slots.sorted_by_key(|slot| slot.start);
            assert!(in_turn.tuple_windows().all(|(a, b)| a.end <= b.start), "{model:?}");
        }
        assert!(wires <= model.wires, "{model:?}");
    }
}
