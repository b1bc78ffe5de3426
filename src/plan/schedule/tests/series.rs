//! Series with least and greatest lags, against a trial of every start.

use super::*;

fn random_series(random: &mut Random) -> Model {
    let resources = index_vec![Resource::Cumulative { capacity: 5 }];
    let mut model = Model { resources, ..Model::new(1) };
    for _ in 0..2 {
        let (lag, slack) = (random.below(4) as u64, random.below(3) as u64);
        let stages = (0..2).map(|_| {
            let demand = Demand { resource: 0usize.into(), amount: 1 + random.below(4) as u64 };
            let modes = [Mode::new(0, 1 + random.below(3) as u64)].into();
            Segment { demands: vec![demand], ..Segment::new(modes) }
        });
        let stages = stages.collect_vec();
        for _ in 0..if model.series.is_empty() { 2 } else { 1 } {
            let [before, after] = [0, 1].map(|at| model.segments.push(stages[at].clone()));
            let most = (slack < 2).then_some(lag + slack);
            model.precedences.push(Precedence { before, after, lag, most });
            model.series.push(vec![before, after]);
        }
    }
    model
}

fn can_end_by(model: &Model, slots: &mut Vec<Slot>, end: u64) -> bool {
    let Some(segment) = model.segments.get(slots.len()) else { return true };
    let duration = segment.modes[0].duration;
    (duration..=end).any(|own| {
        slots.push(Slot { start: own - duration, end: own, ..Slot::default() });
        let ends = fits(model, slots) && can_end_by(model, slots, end);
        slots.pop();
        ends
    })
}

#[test]
fn no_starts_give_a_shorter_schedule() {
    let mut random = Random::new(15);
    for _ in 0..40 {
        let model = random_series(&mut random);
        let schedule = search(&model).unwrap();
        assert!(fits(&model, &schedule.slots.raw), "{model:?}");
        assert!(lower_bound(&model) <= makespan(&schedule), "{model:?}");
        assert!(!can_end_by(&model, &mut Vec::new(), makespan(&schedule) - 1), "{model:?}");
    }
}
