//! Generates the patterns of the tests that name `faults`, or takes them from the cache.

use std::convert::Infallible;
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::format::{self, Spec};
use crate::cache;
use crate::fault::{FaultModel, Fill, ScanTest, SecondInputs, Status};
use crate::netlist::{Chains, Controls};
use crate::soc::{Core, Coverage, Gates, Pattern, PatternSet, Role, SecondVector, Soc, TestKind};
use crate::verilog::Direction;

/// That of `socdft atpg`, which so makes the same patterns.
const SEED: u64 = 1;

/// A set as the cache keeps it. A pattern is a digit for each flip-flop of the chains, and then one for
/// each data input in each capture. `L` and `H` stand for a 0 and a 1 that no fault needs.
#[derive(Serialize, Deserialize)]
struct Generated {
    coverage: Coverage,
    patterns: Vec<String>,
    /// The faults that the patterns up to each detect.
    detected: Vec<u64>,
    has_unknowns: bool,
}

/// `soc` is what `spec` means.
pub(super) fn generate(spec: &Spec, soc: &mut Soc) {
    let written = spec.cores.as_deref().unwrap_or_default();
    soc.cores.raw.par_iter_mut().zip(written).for_each(|(core, written)| {
        let Some(gates) = core.gates.clone() else { return };
        for (id, test) in
            core.tests.indices().zip(written.tests.iter()).filter(|(_, test)| test.faults.is_some())
        {
            let fill = match test.fill.as_deref() {
                None | Some(format::Fill::Random) => Fill::Random,
                Some(format::Fill::LowPower) => Fill::LowPower,
            };
            let top_up = test.top_up.as_ref().and_then(|_| topping_up(&gates));
            let second =
                core.tests[id].is_two_pattern.then(|| match written.second_vector.as_deref() {
                    Some(SecondVector::Held) => SecondInputs::Held,
                    Some(SecondVector::Shifted) => SecondInputs::Shifted,
                    None | Some(SecondVector::Producers | SecondVector::Enhanced) => {
                        SecondInputs::Free
                    }
                });
            let Generated { coverage, patterns, detected, has_unknowns } =
                top_up.unwrap_or_else(|| cached(&gates, fill, second));
            let [patterns, cares] = [b"1H", b"01"].map(|high| {
                Vec::from_iter(patterns.iter().map(|digits| pattern(core, &gates, digits, high)))
            });
            let test = &mut core.tests[id];
            test.kind = TestKind::Scan { patterns: patterns.len() as u64, uses_chains: true };
            if let Some(&(_, probability)) = test.failures.last() {
                test.failures = failures(probability, &detected);
            }
            test.given = Some(Arc::new(PatternSet {
                patterns,
                cares,
                has_unknowns,
                coverage: Some(coverage),
                imported: None,
            }));
        }
    });
}

/// Takes each detected fault as equally likely. A point for each doubling of the patterns is enough.
fn failures(probability: f64, detected: &[u64]) -> Vec<(u64, f64)> {
    let all = detected.last().map_or(1, |&all| all.max(1)) as f64;
    let doublings = (0..).map(|power| 1 << power).take_while(|&count| count < detected.len());
    let between =
        doublings.map(|count| (count as u64, probability * detected[count - 1] as f64 / all));
    [(0, 0.0)].into_iter().chain(between).chain([(detected.len() as u64, probability)]).collect()
}

/// The patterns that were chosen with the core's self-test. Their coverage is that of both.
fn topping_up(gates: &Gates) -> Option<Generated> {
    let outcome = &gates.self_test.as_ref()?.design.results[0];
    let (set, mut coverage) = (outcome.top_up.as_ref()?, outcome.summary.coverage);
    coverage.detected += outcome.summary.topped_up;
    let width = gates.order.len() + Controls::of(&gates.netlist).data.len();
    let (patterns, detected) = match &set.patterns[..] {
        [] => (vec![digits(gates, &chain_test(width))], vec![0]),
        patterns => {
            (patterns.iter().map(|bits| digits(gates, bits)).collect(), set.detected.clone())
        }
    };
    Some(Generated { coverage, patterns, detected, has_unknowns: true })
}

/// With no fault to detect, one pattern still tests the chains.
fn chain_test(width: usize) -> Vec<bool> {
    (0..width).map(|place| place / 2 % 2 == 1).collect()
}

/// `bits` has one for each flip-flop, and then one for each data input.
fn digits(gates: &Gates, bits: &[bool]) -> String {
    let state = gates.order.iter().map(|id| &bits[id.index()]);
    state.chain(&bits[gates.order.len()..]).map(|&bit| if bit { '1' } else { '0' }).collect()
}

/// With `second`, the faults are transitions.
fn cached(gates: &Gates, fill: Fill, second: Option<SecondInputs>) -> Generated {
    let key = format!("care bits {second:?} {fill:?} {SEED} {:?}", gates.order);
    let entry = cache::Entry::new("patterns", [&*gates.digest, &key]);
    let make =
        || serde_json::to_string_pretty(&run(gates, fill, second)).expect("it is plain data");
    let Ok(text) = entry.or_make(|| Ok::<_, Infallible>(make()));
    serde_json::from_str(&text).unwrap_or_else(|_| run(gates, fill, second))
}

fn run(gates: &Gates, fill: Fill, second: Option<SecondInputs>) -> Generated {
    let chains = Chains(Vec::from_iter((!gates.order.is_empty()).then(|| gates.order.clone())));
    let test = match second {
        Some(second) => {
            ScanTest::with(&gates.netlist, &chains, FaultModel::LaunchOnCapture, second)
        }
        None => ScanTest::new(&gates.netlist, &chains, FaultModel::StuckAt),
    };
    let mut set = test.generate(fill, SEED);
    if set.patterns.is_empty() {
        set.patterns.push(chain_test(test.layout.width()));
        set.cubes.push(set.patterns[0].iter().copied().map(Some).collect());
    }
    let count = |is_it: fn(&Status) -> bool| {
        set.statuses.iter().filter(|status| is_it(status)).count() as u64
    };
    let coverage = Coverage {
        faults: count(|_| true),
        detected: count(|status| matches!(status, Status::Detected(_))),
        redundant: count(|status| *status == Status::Redundant),
        blocked: count(|status| *status == Status::Blocked),
        aborted: count(|status| *status == Status::Aborted),
    };
    let mut detected = vec![0; set.patterns.len()];
    for status in &set.statuses {
        if let &Status::Detected(first) = status {
            detected[first as usize] += 1;
        }
    }
    (1..detected.len()).for_each(|pattern| detected[pattern] += detected[pattern - 1]);
    let state = gates.order.iter().map(|id| test.layout.state.start + id.index());
    let last = second.unwrap_or(SecondInputs::Free).bits(&test.layout);
    let places = Vec::from_iter(state.chain(test.layout.launch_inputs.clone()).chain(last));
    let patterns = set.patterns.iter().zip(&set.cubes).map(|(bits, cube)| {
        let digit = |&place: &usize| {
            [['L', 'H'], ['0', '1']][usize::from(cube[place].is_some())][usize::from(bits[place])]
        };
        places.iter().map(digit).collect()
    });
    let read = gates.netlist.fan_in(gates.netlist.observed());
    let has_unknowns =
        read.indices().any(|net| read[net] && test.controls.is_unknown(&gates.netlist, net));
    Generated { coverage, detected, patterns: patterns.collect(), has_unknowns }
}

/// High where `digits` has one of `high`.
fn pattern(core: &Core, gates: &Gates, digits: &str, high: &[u8]) -> Pattern {
    let mut bits = digits.bytes().map(|digit| high.contains(&digit));
    let state = bits.by_ref().take(gates.order.len()).collect();
    let [inputs, second] = [(); 2].map(|()| {
        let ports = core.ports.iter().map(|port| {
            let is_data = port.direction == Direction::Input && matches!(port.role, Role::Data(_));
            bits.by_ref().take(if is_data { port.width() as usize } else { 0 }).collect()
        });
        ports.collect()
    });
    Pattern { state, inputs, second }
}
