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
    for _ in 0..200 {
        let model = random_model(&mut random, Discipline::Free);
        let best = (0..).find(|&deadline| can_end_by(&model, deadline, &mut Vec::new())).unwrap();
        assert!(lower_bound(&model) <= best, "{model:?}");
        let schedule = search(&model).unwrap();
        assert!(fits(&model, &schedule.slots.raw), "{model:?}");
        assert_eq!(makespan(&schedule), best, "{model:?}");
    }
}
