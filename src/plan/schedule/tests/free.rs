//! Segments that start whenever they can, against a trial of every cycle.

use super::*;

fn can_end_by(model: &Model, deadline: u64, slots: &mut Vec<Slot>) -> bool {
    let Some(segment) = model.segments.raw.get(slots.len()) else { return true };
    segment.modes.iter().any(|&Mode { width, rate, duration, .. }| {
        (duration..=deadline).any(|end| {
            slots.push(Slot { start: end - duration, end, width, rate });
            let possible = fits(model, slots) && can_end_by(model, deadline, slots);
            slots.pop();
            possible
        })
    })
}

#[test]
fn the_search_equals_brute_force_and_the_bound_is_never_above_it() {
    let mut random = Random::new(4);
    for timing in [Timing::RunToCompletion, Timing::Sessions].repeat(150) {
        let model = Model { timing, ..random_model(&mut random, Topology::Free) };
        let best = (0..).find(|&deadline| can_end_by(&model, deadline, &mut Vec::new())).unwrap();
        let schedule = search(&model).unwrap();
        assert!(fits(&model, &schedule.slots.raw), "{model:?}");
        assert_eq!(makespan(&schedule), best, "{model:?}");

        // Even from a poor schedule, the proof comes down to the best and no further.
        let proved = proved_bound(&model, lower_bound(&model), best + 9);
        let is_exact = match timing {
            Timing::Sessions => model.precedences.is_empty(),
            _ => model.precedences.iter().all(|it| it.lag == 0),
        };
        assert!(proved == best || (proved < best && !is_exact), "{proved} for {model:?}");
    }
}

#[test]
fn the_exact_search_finds_what_it_proves() {
    let mut random = Random::new(10);
    for _ in 0..200 {
        let model = Model { precedences: Vec::new(), ..random_model(&mut random, Topology::Free) };
        let exact = exact::free(&model, 100);
        let schedule = decoder::Decoder::new(&model).schedule(&mut exact.shorter.unwrap());
        assert_eq!(makespan(&schedule), exact.bound, "{model:?}");
    }
}

#[test]
fn the_exact_search_equals_a_trial_of_every_order_of_seven() {
    let mut random = Random::new(13);
    for _ in 0..25 {
        let segment = |random: &mut Random| {
            let amounts = [random.below(4) as u64 / 3, 1 + random.below(4) as u64];
            let demands = (0usize..).zip(amounts).filter(|it| it.1 > 0);
            let demands =
                demands.map(|(id, amount)| Demand { resource: id.into(), amount }).collect();
            let mode = Mode::new(random.below(4) as u32, 1 + random.below(9) as u64);
            Segment { demands, ..Segment::new([mode].into()) }
        };
        let model = Model {
            resources: index_vec![Resource::Exclusive, Resource::Cumulative { capacity: 7 }],
            precedences: vec![Precedence {
                before: 0usize.into(),
                after: 1usize.into(),
                lag: 0,
                most: None,
            }],
            ..model_of(5, Topology::Free, (0..7).map(|_| segment(&mut random)).collect())
        };
        let mut decoder = decoder::Decoder::new(&model);
        let orders = model.segments.indices().permutations(7);
        let candidates =
            orders.map(|order| candidate::Candidate::new(&model, order, index_vec![0; 7]));
        let best = candidates.map(|mut it| decoder.value(&mut it)).min().unwrap();
        assert_eq!(exact::free(&model, 100).bound, best, "{model:?}");
        assert!(lower_bound(&model) <= best, "{model:?}");
    }
}
