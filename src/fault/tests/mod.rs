//! The engine against the naive simulator, on random circuits.

pub(super) mod circuits;
pub(super) mod naive;

use std::collections::HashSet;

use itertools::Itertools;

use super::*;
use crate::random::Random;
use circuits::{Case, all_patterns};
use naive::Applied;

fn unpack(patterns: &dyn Patterns, width: usize) -> Vec<Vec<bool>> {
    let mut words = vec![0; width];
    let pattern = |index: u64| {
        patterns.group(index / 64, &mut words);
        words.iter().map(|word| word >> (index % 64) & 1 == 1).collect()
    };
    (0..patterns.count()).map(pattern).collect()
}

fn apply<'a>(test: &'a ScanTest, case: &Case, patterns: &'a [Vec<bool>]) -> Vec<Applied<'a>> {
    patterns.iter().map(|bits| Applied::new(test, case.model, bits)).collect()
}

#[test]
fn every_vector_path_detects_what_the_naive_simulator_does() {
    let mut late = 0;
    for seed in 0..24 {
        let case = Case::new(seed, 8, 40);
        let test = ScanTest::new(&case.netlist, &case.chains, case.model);
        // Each pattern stands for 11, so that first detections fall all over the words.
        let distinct = unpack(&RandomPatterns { seed, count: 100 }, test.layout.width());
        let patterns = distinct.iter().flat_map(|bits| vec![bits.clone(); 11]).collect_vec();
        let applied = apply(&test, &case, &distinct);
        let first = |&fault| Some(11 * applied.iter().position(|it| it.detects(fault))? as u64);
        let expected = test.faults.iter().map(first).collect_vec();
        for vector in Vector::available() {
            let found = test.simulate(&patterns, vector);
            if case.is_exact {
                assert_eq!(found, expected, "seed {seed}, {vector:?}");
            }
            for (&fault, first) in test.faults.iter().zip(found) {
                assert!(first.is_none_or(|first| applied[first as usize / 11].detects(fault)));
                late += usize::from(first > Some(512));
            }
        }
    }
    assert!(late > 100);
}

#[test]
fn threads_do_not_change_the_first_detections() {
    let case = Case::new(0, 30, 600);
    let test = ScanTest::new(&case.netlist, &case.chains, case.model);
    let patterns = RandomPatterns { seed: 3, count: 20_001 };
    let [one, many] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| test.simulate(&patterns, Vector::fastest()))
    });
    assert_eq!(one, many);
    assert!(one.iter().any(|&first| first > Some(2048)));
}

#[test]
fn collapsing_keeps_an_equivalent_of_every_fault() {
    for seed in (0..48).step_by(4) {
        let case = Case::new(seed, 2, 20);
        let test = ScanTest::new(&case.netlist, &case.chains, case.model);
        let patterns = all_patterns(test.layout.width());
        let applied = apply(&test, &case, &patterns);
        let tests = |fault| applied.iter().map(|it| it.detects(fault)).collect_vec();
        let listed: HashSet<_> = test.faults.iter().copied().map(tests).collect();
        let mut count = 0;
        for &gate in &case.netlist.gates {
            let pins = (0..case.netlist.inputs_of(gate).len()).map(|it| Site::Pin(gate, it as u32));
            for (site, level) in pins.chain([Site::Stem(gate)]).cartesian_product([false, true]) {
                assert!(listed.contains(&tests(Fault { site, level })), "seed {seed}, {site:?}");
                count += 1;
            }
        }
        assert!(test.faults.len() < count + 16);
    }
}

#[test]
fn each_fault_is_detected_by_any_fill_or_has_no_test_at_all() {
    let (mut free, mut redundant) = (0, 0);
    for seed in (0..48).chain([115]) {
        let case = Case::new(seed, if seed % 3 == 0 { 3 } else { 2 }, 25);
        let test = ScanTest::new(&case.netlist, &case.chains, case.model);
        let set = test.generate(if seed < 24 { Fill::Random } else { Fill::LowPower }, seed);
        let mut random = Random::new(seed);
        let mut refill = |cube: &Vec<Option<bool>>| {
            cube.iter().map(|bit| bit.unwrap_or_else(|| random.bit())).collect_vec()
        };
        let refilled = set.cubes.iter().map(&mut refill).collect_vec();
        let every = all_patterns(test.layout.width());
        let [filled, refilled, every] =
            [&set.patterns, &refilled, &every].map(|patterns| apply(&test, &case, patterns));
        for (&fault, &status) in test.faults.iter().zip(&set.statuses) {
            let is_detected_by = |patterns: &[Applied]| patterns.iter().any(|it| it.detects(fault));
            let is_right = match status {
                Status::Detected(it) => {
                    filled[it as usize].detects(fault) && is_detected_by(&refilled)
                }
                Status::Redundant => !is_detected_by(&every),
                Status::Blocked => !case.is_exact || !is_detected_by(&every),
                Status::Aborted => false,
            };
            assert!(is_right, "seed {seed}: {fault:?} is not {status:?}");
            redundant += usize::from(status == Status::Redundant);
        }
        for (ours, Applied { response, .. }) in test.responses(&set.patterns).iter().zip(&filled) {
            let is_masked = |(ours, exact): (&Option<bool>, _)| ours == exact || ours.is_none();
            assert!(ours.state.iter().zip(&response.state).all(is_masked), "seed {seed}");
            assert!(!case.is_exact || ours == response, "seed {seed}");
        }
        free += set.cubes.iter().flatten().filter(|bit| bit.is_none()).count();
    }
    assert!(free > 100 && redundant > 100);
}
