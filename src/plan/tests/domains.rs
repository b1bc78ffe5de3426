//! The designer of multi-frequency wrappers against a trial of every design.

use itertools::Itertools;

use super::load;
use crate::plan::domains::shift_cycles;
use crate::plan::{ScanLengths, fresh};
use crate::random::Random;

const DIVIDERS: [u64; 3] = [1, 2, 4];

#[derive(Debug)]
struct Domain {
    inputs: u64,
    chains: Vec<u64>,
    /// A multiple of every divider.
    power: u64,
}

impl Domain {
    fn random(random: &mut Random) -> Self {
        let chains = (0..=random.below(4)).map(|_| 1 + random.below(20) as u64).collect();
        Self { inputs: random.below(9) as u64, chains, power: 4 * random.below(6) as u64 }
    }

    /// The fewest shifts on this many lines. Single cells fill any gap.
    fn shifts(&self, lines: u64) -> u64 {
        let places = self.chains.iter().map(|_| 0..lines.min(4)).multi_cartesian_product();
        let fullest = places.map(|places| {
            let loads = places.into_iter().zip(self.chains.iter().copied()).into_grouping_map();
            loads.sum().into_values().max().unwrap()
        });
        let even = (self.inputs + self.chains.iter().sum::<u64>()).div_ceil(lines);
        fullest.min().unwrap().max(even)
    }
}

/// The least time, and for that the fewest lines.
fn brute_force(domains: &[Domain], wires: u64, limit: u64) -> (u64, u64) {
    let options = domains.iter().map(|domain| {
        let shifts = (1..=4 * wires).map(|lines| (lines, domain.shifts(lines)));
        let options = shifts.cartesian_product(DIVIDERS).map(|((lines, shifts), divider)| {
            [shifts * divider, lines, 4 * lines / divider, domain.power / divider]
        });
        options.filter(|option| option[2] <= 4 * wires).collect_vec()
    });
    let designs = options.multi_cartesian_product().filter_map(|design| {
        let [lines, quarters, power] = [1, 2, 3].map(|at| design.iter().map(|it| it[at]).sum());
        let time = design.iter().map(|it| it[0]).max()?;
        (4 * wires >= quarters && limit >= power).then_some((time, lines))
    });
    designs.min().unwrap()
}

#[test]
fn the_shift_time_and_then_the_lines_are_the_least() {
    let mut random = Random::new(9);
    for _ in 0..60 {
        let domains = (0..=random.below(3)).map(|_| Domain::random(&mut random)).collect_vec();
        let wires = 1 + random.below(3) as u64;
        let limit = domains.iter().map(|it| it.power / 4).sum::<u64>() + random.below(25) as u64;
        let written = domains.iter().enumerate().map(|(index, Domain { inputs, chains, power })| {
            format!(
                "{{ name: d{index}, frequency: 50 MHz, inputs: {inputs}, scan_chains: {chains:?}, \
                 power: {power} }}"
            )
        });
        let soc = load(&format!(
            "version: 1\nname: chip\ntester: {{ frequency: 100 MHz }}\ntam: {{ width: {wires} }}\n\
             power_limit: {limit}\ncores: [{{ name: c, width: {wires}, slowest_shift: 4, \
             clock_domains: [{}], tests: [{{ name: t, patterns: 3 }}] }}]",
            written.format(", ")
        ));
        let plan = fresh(&soc).unwrap();
        let (core, test) = (&soc.cores[0], &plan.tests[0][0]);
        let time =
            shift_cycles(test.lines().map(|(it, chains)| (it, ScanLengths::of(core, chains))));
        let best = brute_force(&domains, wires, limit);
        assert_eq!((time, test.chains.len() as u64), best, "{domains:?} on {wires} at {limit}");
    }
}
