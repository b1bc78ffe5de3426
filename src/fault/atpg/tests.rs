//! The search and the solver, each alone against exhaustive simulation.

use super::guide::Guide;
use super::sat::{self, Verdict};
use super::search::{Outcome, Search};
use crate::fault::simulate::simulate;
use crate::fault::tests::circuits::{Case, all_patterns};
use crate::fault::{ScanTest, Vector};

#[test]
fn the_search_and_the_solver_find_a_test_exactly_if_there_is_one() {
    let mut counts = [0; 2];
    for seed in 0..36 {
        let case = Case::new(seed, 4, 60);
        let ScanTest { circuit, targets, .. } =
            &ScanTest::new(&case.netlist, &case.chains, case.model);
        let patterns = all_patterns(circuit.width);
        let detections = simulate(circuit, targets, &patterns, 1, Vector::fastest());
        let guide = Guide::new(circuit);
        let mut search = Search::new(circuit, &guide);
        for (target, detection) in targets.iter().zip(detections) {
            let has_test = detection.first.is_some();
            search.start(&patterns[target.node as usize % patterns.len()]);
            let expected = if has_test { Outcome::Found } else { Outcome::Impossible };
            assert_eq!(search.add(target, u32::MAX), expected, "seed {seed}, {target:?}");
            match sat::solve(circuit, target, u32::MAX) {
                Verdict::Test(bits) => {
                    search.start(&patterns[0]);
                    search.pattern.assign(&bits);
                    search.pattern.keep();
                    assert!(search.keep(target), "seed {seed}, {target:?}");
                }
                Verdict::Redundant => assert!(!has_test, "seed {seed}, {target:?}"),
                Verdict::GaveUp => panic!("the solver has no limit here"),
            }
            counts[usize::from(has_test)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 1000), "{counts:?}");
}
