//! The least expected time against a trial of every order and every mode.

use std::sync::Arc;

use super::*;
use crate::plan::schedule::candidate::Candidate;
use crate::plan::schedule::decoder::Decoder;

fn risky(random: &mut Random, wires: u32) -> Segment {
    let (units, cells) = (2 + random.below(30) as u64, 1 + random.below(40) as u64);
    let mode = |width: u32| {
        let shifts = cells.div_ceil(width.into());
        let pace = Pace { latency: 0, first: shifts + 1, each: shifts + 1, last: shifts };
        Mode { pace, ..Mode::new(width, pace.steps(0..units, units)) }
    };
    let (chance, share) = (random.below(40) as f64 / 100.0, random.below(100) as f64 / 100.0);
    let curve = vec![(0, 0.0), (1, share * chance), (units, chance)];
    let modes = (1..=wires).map(mode).dedup_by(|a, b| a.duration == b.duration);
    Segment { units, risk: Some(Arc::new(Risk { curve })), ..Segment::new(modes.collect()) }
}

#[test]
fn the_expected_time_is_that_of_exhaustive_search() {
    let mut random = Random::new(11);
    for (count, wires) in [(3, 4), (4, 3), (4, 3), (5, 2), (6, 2), (7, 1), (8, 1), (8, 1)] {
        let segments = (0..count).map(|_| risky(&mut random, wires)).collect();
        let model = model_of(wires, Topology::Free, segments);
        let modes = model.segments.iter().map(|it| 0..it.modes.len()).multi_cartesian_product();
        let mut decoder = Decoder::new(&model);
        let every = model.segments.indices().permutations(count).cartesian_product(modes);
        let best = every
            .map(|(order, modes)| decoder.value(&mut Candidate::new(&model, order, modes.into())));
        let best = best.min().unwrap();

        let (schedule, mut outlook) = (search(&model).unwrap(), Outlook::default());
        assert!(fits(&model, &schedule.slots.raw), "{model:?}");
        for (segment, &slot) in model.segments.iter().zip(&schedule.slots) {
            let mode = segment.modes.iter().find(|mode| mode.width == slot.width).unwrap();
            outlook.add(segment.risk.as_ref().unwrap(), slot, mode.pace, 0..segment.units);
        }
        assert_eq!(outlook.expected(makespan(&schedule), &mut 0), best, "{model:?}");
    }
}
