//! Buses, their rates and the budget, against a trial of every mode on every bus.

use super::*;

#[test]
fn buses_fit_the_wires_and_run_one_segment_at_a_time() {
    let mut random = Random::new(5);
    for neighbour_delay in (0..100).map(|round| round % 2) {
        let timing = if random.bit() { Timing::Sessions } else { Timing::RunToCompletion };
        let model =
            Model { timing, ..random_model(&mut random, Topology::Buses { neighbour_delay }) };
        let Schedule { slots, buses, .. } = search(&model).unwrap();
        assert!(fits(&model, &slots.raw), "{model:?}");
        assert!(slots.iter().any(|slot| slot.end >= lower_bound(&model)), "{model:?}");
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

/// Up to three segments, each with its own range of rates, and half of them with costs.
fn with_rates(random: &mut Random) -> Model {
    let (wires, more) = (1 + random.below(3) as u32, random.below(3) as u32);
    let mut model = model_of(wires, Topology::Buses { neighbour_delay: 0 }, Vec::new());
    model.internal_wires += more;
    let segment = |random: &mut Random| {
        let slowest = -(random.below(2) as i8);
        let fastest = slowest + random.below(3) as i8;
        let (work, costly) = (1 + random.below(40) as u64, random.bit());
        let costs = (0..=5).map(|_| if costly { random.below(4) as u64 } else { 0 }).collect_vec();
        let gauges = (slowest..=fastest.min(1))
            .map(Rate)
            .flat_map(|rate| (1..=model.room(&[], rate)).map(move |width| Gauge { rate, width }));
        let modes = gauges.map(|Gauge { rate, width }| {
            let duration = rate.cycles(work.div_ceil(width.into())).0;
            Mode { rate, cost: costs[width as usize], ..Mode::new(width, duration) }
        });
        Segment::new(modes.collect())
    };
    let segments = (0..=random.below(3)).map(|_| segment(random)).collect();
    let budget = random.bit().then(|| random.below(5) as u64);
    let internal_wires = model.internal_wires;
    Model { internal_wires, budget, ..model_of(wires, model.topology, segments) }
}

/// The last end with each segment in this mode on this bus, if all that fits.
fn end_of(model: &Model, seats: &[(&Mode, usize)]) -> Option<u64> {
    let buses = seats.iter().into_group_map_by(|seat| seat.1).into_values().map(|riders| {
        let rate = riders.iter().map(|seat| seat.0.rate).all_equal_value().ok()?;
        let width = riders.iter().map(|seat| seat.0.width).max()?;
        Some((Gauge { rate, width }, riders.iter().map(|seat| seat.0.duration).sum::<u64>()))
    });
    let buses: Vec<_> = buses.collect::<Option<_>>()?;
    let bandwidth: u64 = buses.iter().map(|bus| bus.0.bandwidth()).sum();
    let cost: u64 = seats.iter().map(|seat| seat.0.cost).sum();
    let fits = bandwidth <= FULL_WIRE * u64::from(model.wires)
        && buses.iter().map(|bus| bus.0.width).sum::<u32>() <= model.internal_wires
        && model.budget.is_none_or(|budget| cost <= budget);
    buses.iter().map(|bus| bus.1).max().filter(|_| fits)
}

#[test]
fn rates_and_budgets_equal_brute_force() {
    let (mut random, mut impossible) = (Random::new(8), 0);
    for _ in 0..60 {
        let model = with_rates(&mut random);
        let seats = model.segments.iter().enumerate();
        let seats = seats.map(|(index, it)| it.modes.iter().cartesian_product(0..=index));
        let best = seats.multi_cartesian_product().filter_map(|it| end_of(&model, &it)).min();
        let Ok(schedule) = search(&model) else {
            assert_eq!(best, None, "{model:?}");
            impossible += 1;
            continue;
        };
        let seats = model.segments.iter_enumerated().map(|(id, segment)| {
            let Slot { rate, width, .. } = schedule.slots[id];
            let mode = segment.modes.iter().find(|it| it.gauge() == Gauge { rate, width });
            let bus = schedule.buses.iter().position(|bus| bus.contains(&id.index().into()));
            mode.zip(bus).unwrap()
        });
        assert_eq!(end_of(&model, &seats.collect_vec()), Some(makespan(&schedule)), "{model:?}");
        assert_eq!(Some(makespan(&schedule)), best, "{model:?}");
        assert!(Some(lower_bound(&model)) <= best, "{model:?}");
    }
    assert!((1..20).contains(&impossible), "{impossible}");
}
