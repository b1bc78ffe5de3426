//! The checker finds each kind of fault in a plan.

use super::{load, spec, spec_with_rates};
use crate::plan::check::check;
use crate::plan::{Plan, PlannedTest, fresh};
use crate::units::{Cycles, Rate};

/// An instance and one of its tests.
type Test = (usize, usize);
const STUCK: Test = (0, 0);
const RING: Test = (0, 1);
const MARCH: Test = (1, 0);
const CPU: Test = (2, 0);
const UART: Test = (4, 0);
const RANDOM: Test = (5, 0);

fn test(plan: &mut Plan, (instance, test): Test) -> &mut PlannedTest {
    &mut plan.tests[instance][test]
}

/// Runs two tests together, after all the others.
fn together(plan: &mut Plan, tests: [Test; 2]) {
    let start = plan.test_cycles;
    for id in tests {
        let test = test(plan, id);
        (test.start, test.end) = (start, start + (test.end - test.start));
    }
}

/// Puts a test on neighbouring wires from `first` on.
fn rewire(plan: &mut Plan, id: Test, first: u32) {
    test(plan, id).wires.iter_mut().zip(first..).for_each(|(wire, new)| *wire = new);
}

pub(super) type Fault = (&'static str, fn(&mut Plan));

pub(super) fn finds(spec: &str, faults: &[Fault]) {
    let soc = load(spec);
    let valid = fresh(&soc).unwrap();
    for (complaint, fault) in faults {
        let mut plan = valid.clone();
        fault(&mut plan);
        let found = check(&soc, &plan).expect_err(complaint);
        assert!(found.contains(complaint), "`{found}` is not `{complaint}`");
    }
}

#[test]
fn faults_of_one_test() {
    let faults: &[Fault] = &[
        ("wrong number of tests", |plan| _ = plan.tests[0].pop()),
        ("number of instances", |plan| _ = plan.tests.pop()),
        ("but runs from", |plan| test(plan, STUCK).end.0 -= 1),
        ("but runs from", |plan| test(plan, RANDOM).end.0 += 1),
        ("but runs from", |plan| test(plan, MARCH).start.0 = u64::MAX),
        ("needs a latency", |plan| test(plan, CPU).latency.output = Cycles(0)),
        ("needs a latency", |plan| test(plan, MARCH).latency.input = Cycles(1)),
        ("has no wires", |plan| test(plan, CPU).wires.clear()),
        ("has wires", |plan| test(plan, RANDOM).wires.push(0)),
        ("has chains", |plan| test(plan, MARCH).chains.push(Default::default())),
        ("one chain for each wire", |plan| test(plan, CPU).chains.push(Default::default())),
        ("needs 3 chains", |plan| test(plan, RANDOM).chains.push(Default::default())),
        ("a wire twice", |plan| test(plan, UART).wires = vec![1, 1]),
        ("outside the TAM", |plan| test(plan, UART).wires = vec![5, 6]),
        ("`width` of 2", |plan| _ = (test(plan, UART).wires.pop(), test(plan, UART).chains.pop())),
        ("scan chains once", |plan| test(plan, STUCK).chains[0].scan.clear()),
        ("scan chains once", |plan| test(plan, STUCK).chains[0].scan.push(99usize.into())),
        ("scan chains once", |plan| test(plan, RING).chains[0].scan.push(0usize.into())),
        ("input cells", |plan| test(plan, STUCK).chains[0].inputs = u32::MAX),
        ("output cells", |plan| test(plan, STUCK).chains[0].outputs += 1),
        ("bidirectional cells", |plan| test(plan, STUCK).chains[0].bidirs += 1),
    ];
    finds(&spec("flexible"), faults);
}

#[test]
fn faults_between_tests() {
    let faults: &[Fault] = &[
        ("overlap on wire 0", |plan| {
            together(plan, [CPU, UART]);
            [CPU, UART].into_iter().for_each(|id| rewire(plan, id, 0));
        }),
        ("in conflict", |plan| together(plan, [RING, MARCH])),
        ("over the limit of 100", |plan| together(plan, [CPU, MARCH])),
        ("not the last end", |plan| plan.test_cycles.0 += 1),
        ("lower bound", |plan| plan.lower_bound = plan.test_cycles + Cycles(1)),
        ("total_cycles", |plan| plan.total_cycles = Cycles(0)),
    ];
    finds(&spec("flexible"), faults);
    let own_self_test = spec("flexible").replace("patterns: 8, scan: false", "cycles: 8");
    finds(&own_self_test, &[("of `dsp` overlap", |plan| together(plan, [STUCK, RING]))]);
}

#[test]
fn faults_of_buses() {
    let faults: &[Fault] = &[
        ("is on no bus", |plan| plan.buses.clear()),
        ("a bus is empty", |plan| plan.buses[0].wires.clear()),
        ("a wire twice", |plan| plan.buses.push(plan.buses[0].clone())),
        ("outside the TAM", |plan| plan.buses[0].wires.push(6)),
        ("`dsp` twice", |plan| plan.buses[0].instances.push(0usize.into())),
        ("no scan test", |plan| plan.buses[0].instances.push(1usize.into())),
        ("first wires", |plan| test(plan, UART).wires.reverse()),
    ];
    finds(&spec("bus"), faults);
    let reversed: Fault = ("needs a latency", |plan| {
        plan.buses.iter_mut().for_each(|rail| rail.instances.reverse());
    });
    finds(&spec("rail").replace("width: 6", "width: 2"), &[reversed]);
}

#[test]
fn faults_of_rates_domains_and_converters() {
    const SLOW: Test = (0, 0);
    const FAST: Test = (1, 0);
    const BRIDGE: Test = (2, 0);
    const GPU: Test = (3, 0);
    let faults: &[Fault] = &[
        ("which the TAM does not have", |plan| plan.buses[0].rate = Rate(-2)),
        ("a gap", |plan| plan.buses.retain(|bus| !bus.wires.contains(&0))),
        ("more pins", |plan| plan.buses.iter_mut().for_each(|bus| bus.rate = Rate(1))),
        ("its core does not allow", |plan| test(plan, SLOW).rate = Rate::TESTER),
        ("its core does not allow", |plan| test(plan, BRIDGE).rate = Rate(-1)),
        ("the rate of its bus", |plan| test(plan, SLOW).rate = Rate(-2)),
        ("needs a latency of 1 in", |plan| test(plan, FAST).latency.input = Cycles(0)),
        ("out of step", |plan| {
            test(plan, SLOW).start.0 += 1;
            test(plan, SLOW).end.0 += 1;
        }),
        ("loose flip-flops", |plan| test(plan, SLOW).chains[0].flip_flops += 1),
        ("needs 2 clock domains", |plan| _ = test(plan, BRIDGE).virtual_cores.pop()),
        ("one chain for each line", |plan| test(plan, BRIDGE).virtual_cores[0].lines += 1),
        ("a divider of 3", |plan| test(plan, BRIDGE).virtual_cores[0].divider = 3),
        ("a divider of 8", |plan| test(plan, BRIDGE).virtual_cores[1].divider = 8),
        ("a whole shift", |plan| test(plan, BRIDGE).virtual_cores[1].offset = 4),
        ("in domain `a`", |plan| test(plan, BRIDGE).chains.reverse()),
        ("too few wires for its lines", |plan| {
            let test = test(plan, BRIDGE);
            test.wires.truncate(1);
            test.virtual_cores.iter_mut().for_each(|it| (it.divider, it.offset) = (1, 0));
        }),
        ("has chains", |plan| test(plan, GPU).chains.push(Default::default())),
        ("but runs from", |plan| test(plan, GPU).end.0 -= 1),
        ("over the limit of 100", |plan| together(plan, [SLOW, FAST])),
    ];
    finds(&spec_with_rates("bus"), faults);

    let pinned = spec_with_rates("bus").replace("name: gpu,", "name: gpu, width: 2,");
    let tighter = load(&pinned.replace("converter_flip_flops: 6", "converter_flip_flops: 3"));
    let found = check(&tighter, &fresh(&load(&pinned)).unwrap()).unwrap_err();
    assert!(found.contains("4 flip-flops, over the budget of 3"), "{found}");
}

#[test]
fn faults_of_rules() {
    let with = |rule: &str| spec("flexible") + rule;
    let both: fn(&mut Plan) = |plan| together(plan, [RANDOM, UART]);
    finds(&with("compatible: { aes: [dsp] }"), &[("not compatible", both)]);
    finds(
        &with("conflicts: [[aes.r, uart]]").replacen("conflicts", "#", 1),
        &[("not compatible", both)],
    );
    finds(&with("precedence: [[aes, uart.u]]"), &[("has to precede", both)]);
    let pll = "resources: [{ name: pll, capacity: 2, users: [aes], amounts: { uart: 2 } }]";
    finds(&with(pll), &[("too much of resource `pll`", both)]);
    let same_cycle: Fault = ("cannot start both", |plan| together(plan, [MARCH, RANDOM]));
    finds(&with("schedule: { control: bus }"), &[same_cycle]);
    let late: Fault = ("middle of a session", |plan| {
        together(plan, [RANDOM, UART]);
        test(plan, UART).start.0 += 1;
        test(plan, UART).end.0 += 1;
    });
    finds(&with("schedule: { discipline: sessions }"), &[late]);
}
