//! What `socdft bist` reaches, and what it refuses.

use std::fs;

use super::{assert_complete, bist, number, sandbox};
use crate::harness::{Sandbox, benchmark};

fn assert_hybrid_costs(is_wanted: fn(&str) -> bool) {
    let Some(targets) = benchmark("targets/faults.csv") else { return };
    for line in fs::read_to_string(targets).unwrap().lines().skip(1) {
        let row = Vec::from_iter(line.split(','));
        let Some(published) = row[5].parse::<u64>().ok().filter(|_| is_wanted(row[0])) else {
            continue;
        };
        let path = benchmark(row[0]).unwrap();
        let found = bist(&Sandbox::new(), &format!("{path} --scheme hybrid"));
        let bytes = fs::read_to_string(path).unwrap().matches("INPUT(").count().div_ceil(8) as u64;
        let cost = number(&found, "random_patterns") + bytes * number(&found, "stored_patterns");
        assert_eq!(
            number(&found, "detected"),
            row[1].parse::<u64>().unwrap() - row[2].parse::<u64>().unwrap()
        );
        assert!(cost == number(&found, "cost") && 4 * cost <= 3 * published, "{found}");
    }
}

#[test]
fn a_hybrid_test_costs_a_quarter_less_than_published() {
    assert_hybrid_costs(|file| file.contains("c4"));
}

#[test]
#[ignore = "takes a minute or more"]
fn so_does_that_of_every_circuit() {
    assert_hybrid_costs(|_| true);
}

#[test]
fn deterministic_schemes_miss_no_fault() {
    let sandbox = sandbox();
    let netlists =
        ["lock.bench --patterns 40".to_owned()].into_iter().chain(benchmark("iscas89/s9234.bench"));
    for netlist in netlists {
        let random = bist(&sandbox, &format!("{netlist} --scheme random"));
        assert!(
            number(&random, "detected") + number(&random, "redundant") < number(&random, "faults")
        );
        let weighted = bist(&sandbox, &format!("{netlist} --scheme weighted"));
        assert!(number(&weighted, "detected") > number(&random, "detected"));
        for scheme in ["reseeding", "bit-flipping"] {
            assert_complete(&bist(&sandbox, &format!("{netlist} --scheme {scheme}")));
        }
    }
}

#[test]
fn reseeding_stores_seeds_next_bits_and_polynomials() {
    let found = bist(
        &sandbox(),
        "lock.bench --scheme reseeding --patterns 4 --window 1 --width 11 --chains 5",
    );
    let polynomials =
        found["generator"].as_str().unwrap().strip_prefix("LFSR of 11 bits, ").unwrap();
    let polynomials: u64 = polynomials.split(' ').next().unwrap().parse().unwrap();
    let seeds = 1 + number(&found, "computed_seeds");
    assert_eq!(number(&found, "stored_bits"), (seeds + polynomials) * 11 + seeds);
    assert_complete(&found);
}

#[test]
fn gating_loses_no_fault_under_any_launch() {
    let sandbox = sandbox();
    for netlist in ["lock.bench".to_owned()].into_iter().chain(benchmark("iscas89/s1423.bench")) {
        for launch in [
            "",
            "--launch capture",
            "--launch shift",
            "--launch capture_shift",
            "--launch shift_capture --port-cells",
        ] {
            let [plain, gated] = ["random --cluster", "low-power"].map(|scheme| {
                let flags = "--seeds 20 --patterns 64 --chains 6 --effort 0 --list faults.txt";
                let found =
                    bist(&sandbox, &format!("{netlist} --scheme {scheme} {launch} {flags}"));
                (
                    found,
                    Vec::from_iter(
                        sandbox.read("faults.txt").lines().map(|it| it.contains(" detected")),
                    ),
                )
            });
            assert!(plain.1.iter().zip(&gated.1).all(|(before, after)| before <= after));
            assert!(
                4 * number(&gated.0, "gating/pulses")
                    < 3 * number(&gated.0, "gating/ungated_pulses")
            );
        }
    }
}

#[test]
fn less_memory_takes_more_time() {
    let sandbox = sandbox();
    for scheme in ["broadcast", "hybrid --bus-width 8"] {
        let cycles = [200, 48, 0].map(|limit| {
            let found = bist(
                &sandbox,
                &format!(
                    "lock.bench compare.bench --scheme {scheme} --stored-pattern-limit {limit}"
                ),
            );
            assert_complete(&found);
            assert!(number(&found, "pattern_bits") <= limit);
            number(&found, "cycles")
        });
        assert!(cycles.is_sorted() && cycles[0] < cycles[2], "{cycles:?}");
    }
}

#[test]
fn neither_threads_nor_the_cache_change_the_result() {
    let (sandbox, other) = (sandbox(), sandbox());
    let arguments = "lock.bench --scheme reseeding --patterns 5000 --gate-chains --threads";
    let first = bist(&sandbox, &format!("{arguments} 1"));
    assert_eq!(first, bist(&sandbox, &format!("{arguments} 1")));
    assert_eq!(first, bist(&other, &format!("{arguments} 3")));
}

#[test]
fn what_cannot_be_built_is_refused() {
    let sandbox = sandbox();
    let inputs = Vec::from_iter((0..30).map(|it| format!("i{it}")));
    let declared = String::from_iter(inputs.iter().map(|it| format!("INPUT({it})\n")));
    sandbox.write("wide.bench", format!("{declared}OUTPUT(y)\ny = AND({})\n", inputs.join(", ")));
    sandbox.write("tied.bench", "OUTPUT(y)\ny = VDD\n");
    for (arguments, fault) in [
        ("lock.bench --scheme random --window 2", "`window` does not go with the scheme random"),
        ("lock.bench --scheme exhaustive --chains 2", "a test per clock"),
        ("lock.bench --scheme random --polynomial 8,4,3,1,0", "is not primitive"),
        ("lock.bench --scheme random --width 2", "no 5 channels"),
        ("lock.bench --scheme random --width 8 --separation 60", "60 cycles apart"),
        ("lock.bench --scheme low-power --base-power 50 --power-limit 40", "no shift rate"),
        ("lock.bench --scheme random -o out --inject nothing/0", "has no fault"),
        ("lock.bench wide.bench --scheme random", "nothing to share"),
        ("wide.bench --scheme pseudo-exhaustive", "has 30 inputs"),
        ("wide.bench --scheme hybrid --stored-pattern-limit 29 --patterns 100", "the limit is 29"),
        ("tied.bench --scheme hybrid", "has no logic"),
    ] {
        sandbox
            .socdft(&Vec::from_iter(["bist"].into_iter().chain(arguments.split(' '))))
            .exits(2)
            .says(fault);
    }
}
