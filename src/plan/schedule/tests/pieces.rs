//! Preemption against a trial of every choice in every cycle.

use std::collections::HashSet;

use super::*;

/// The units that are done and the cycles that the present one still needs, in which mode.
type State = (u64, u64, usize);

/// The fewest cycles, where a unit takes `each` of them in a row and nothing else takes any.
fn brute_force(model: &Model) -> u64 {
    let mut states: HashSet<Vec<State>> = HashSet::from([vec![(0, 0, 0); model.segments.len()]]);
    let done = model.segments.iter().map(|it| (it.units, 0, 0)).collect_vec();
    let mut cycles = 0;
    while !states.contains(&done) {
        let next = states.iter().flat_map(|states| {
            let choices =
                states.iter().zip(&model.segments).map(|(&(units, left, mode), segment)| {
                    let starts = segment.modes.iter().enumerate().filter(|_| units < segment.units);
                    let starts = starts.map(|(mode, it)| (units + 1, it.pace.each, mode));
                    if left > 0 {
                        vec![(units, left, mode)]
                    } else {
                        starts.chain([(units, 0, 0)]).collect()
                    }
                });
            choices.multi_cartesian_product().filter_map(|states| {
                let running = states.iter().zip(&model.segments).filter(|(state, _)| state.1 > 0);
                let wires: u32 = running.clone().map(|(state, it)| it.modes[state.2].width).sum();
                let power: u64 = running.flat_map(|(_, it)| &it.demands).map(|it| it.amount).sum();
                let step = |&(units, left, mode): &State| {
                    if left > 1 { (units, left - 1, mode) } else { (units, 0, 0) }
                };
                (wires <= model.wires && power <= 5).then(|| states.iter().map(step).collect())
            })
        });
        (states, cycles) = (next.collect(), cycles + 1);
    }
    cycles
}

#[test]
fn preemption_equals_brute_force_and_the_bound_is_never_above_it() {
    let (mut random, mut split) = (Random::new(12), 0);
    for _ in 0..25 {
        let wires = 2 + random.below(2) as u32;
        let segment = |random: &mut Random| {
            let (units, work) = (2 + random.below(3) as u64, 1 + random.below(3) as u64);
            let modes = (1..=wires).map(|width| {
                let each = work.div_ceil(width.into());
                Mode {
                    pace: Pace { latency: 0, first: each, each, last: 0 },
                    ..Mode::new(width, each * units)
                }
            });
            let demands =
                vec![Demand { resource: 0usize.into(), amount: 1 + random.below(3) as u64 }];
            let modes = modes.dedup_by(|a, b| a.duration == b.duration).collect();
            Segment { units, splits: true, demands, ..Segment::new(modes) }
        };
        let model = model_of(wires, Topology::Free, (0..3).map(|_| segment(&mut random)).collect());
        let resources = index_vec![Resource::Cumulative { capacity: 5 }];
        let model = Model { resources, timing: Timing::Preemptive, ..model };
        let (best, schedule) = (brute_force(&model), search(&model).unwrap());
        assert_eq!(makespan(&schedule), best, "{model:?}");
        assert!(lower_bound(&model) <= best, "{model:?}");
        split += usize::from(!schedule.pieces.is_empty());
    }
    assert!(split >= 5, "{split}");
}
