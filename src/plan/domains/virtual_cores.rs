//! Chooses the lines and the divider of each clock domain, for a number of wires.
//!
//! Given a shift time, each divider of a domain has a least number of lines, and a knapsack over
//! bandwidth and power says whether some choice of dividers fits. Bisection finds the least time.

use std::collections::HashMap;

use index_vec::IndexVec;
use itertools::Itertools;

use super::stagger::stagger;
use crate::plan::power::draw;
use crate::plan::schedule::FULL_WIRE;
use crate::plan::wrapper::{Balance, Shifted};
use crate::plan::{ScanLengths, VirtualCore, WrapperChain};
use crate::soc::{Core, DomainId, Soc, Test};
use crate::units::Rate;

/// The most partial choices that the search for fewest lines keeps. It takes dozens of domains to
/// reach this, and the shift time is the least even then.
const MAX_CHOICES: usize = 2048;

pub(in crate::plan) type Design = IndexVec<DomainId, (VirtualCore, ScanLengths)>;

/// What the domains draw together at these dividers.
pub(in crate::plan) fn domains_draw(core: &Core, dividers: impl Iterator<Item = u32>) -> u128 {
    let of_domains = core.domains.iter().zip(dividers);
    of_domains.map(|(it, divider)| draw(it.power, Rate::TESTER) / u128::from(divider)).sum()
}

/// What the power limit leaves to the domains during `test`.
pub(in crate::plan) fn allowance(soc: &Soc, test: &Test) -> Option<u128> {
    soc.power_limit.map(|limit| draw(limit, Rate::TESTER) - draw(test.power, Rate::TESTER))
}

/// The cycles that the slowest domain shifts for a pattern.
pub(in crate::plan) fn shift_cycles(
    domains: impl Iterator<Item = (VirtualCore, ScanLengths)>,
) -> u64 {
    domains.map(|(it, lengths)| lengths.overlapped() * u64::from(it.divider)).max().unwrap_or(0)
}

/// The shifts that a time is reckoned from.
type Measure = fn(&Balance) -> u64;

pub(in crate::plan) struct Designer<'a> {
    core: &'a Core,
    allowance: Option<u128>,
    shifted: IndexVec<DomainId, Shifted>,
    balances: HashMap<(DomainId, u32), Balance>,
}

/// The lines and dividers of the first few domains.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    lines: u64,
    power: u128,
    bandwidth: u64,
    domains: Vec<(u32, u32)>,
}

impl<'a> Designer<'a> {
    pub fn new(core: &'a Core, allowance: Option<u128>) -> Self {
        let shifted = core.domains.indices().map(|id| Shifted::of_domain(core, id)).collect();
        Self { core, allowance, shifted, balances: HashMap::new() }
    }

    /// The least shift time, then the fewest lines, then the least power. `None` with too few wires.
    pub fn design(&mut self, wires: u32) -> Option<Design> {
        let measure: Measure = |balance| balance.lengths.overlapped();
        let time = self.least_time(wires, measure)?;
        let choices = [true, false].map(|by_lines| self.choose(wires, time, measure, by_lines));
        let best = choices.into_iter().flatten().min()?;
        let domains =
            self.core.domains.indices().zip(best.domains).map(|(id, (lines, divider))| {
                let lengths =
                    if lines == 0 { Default::default() } else { self.balance(id, lines).lengths };
                (VirtualCore { lines, divider, offset: 0 }, lengths)
            });
        let mut design = domains.collect();
        stagger(self.core, &mut design);
        Some(design)
    }

    /// The cycles below which no design shifts a pattern.
    pub fn bound(&mut self, wires: u32) -> Option<u64> {
        self.least_time(wires, |balance| balance.lower_bound.overlapped())
    }

    pub fn chains(&self, design: &Design) -> Vec<WrapperChain> {
        let used = design.iter().zip(&self.shifted).filter(|((domain, _), _)| domain.lines > 0);
        used.flat_map(|((domain, _), shifted)| shifted.chains(domain.lines)).collect()
    }

    fn balance(&mut self, domain: DomainId, lines: u32) -> Balance {
        *self.balances.entry((domain, lines)).or_insert_with(|| self.shifted[domain].balance(lines))
    }

    fn least_time(&mut self, wires: u32, measure: Measure) -> Option<u64> {
        let on_one_line =
            self.core.domains.iter_enumerated().map(|(id, domain)| {
                measure(&self.balance(id, 1)) * u64::from(*domain.dividers.end())
            });
        let longest = on_one_line.max().unwrap_or(0);
        least(longest, |time| self.choose(wires, time, measure, false).is_some())
    }

    /// Each divider at which a domain can shift in `time`, with the fewest lines that it takes.
    fn options(&mut self, id: DomainId, wires: u32, time: u64, measure: Measure) -> Vec<Choice> {
        let domain = &self.core.domains[id];
        let cells = self.balance(id, 1).lengths.overlapped();
        let dividers = (domain.dividers.start().ilog2()..=domain.dividers.end().ilog2()).rev();
        let options = dividers.map(|exponent| 1u32 << exponent).filter_map(|divider| {
            let fits = |more: u64| {
                measure(&self.balance(id, 1 + more as u32)) <= time / u64::from(divider)
            };
            let most = cells.min(u64::from(wires) * u64::from(divider));
            let lines = if cells == 0 { 0 } else { 1 + least(most - 1, fits)? };
            Some(Choice {
                lines,
                power: draw(domain.power, Rate::TESTER) / u128::from(divider),
                bandwidth: lines * FULL_WIRE / u64::from(divider),
                domains: vec![(lines as u32, divider)],
            })
        });
        options.collect()
    }

    /// A choice that shifts in `time`: any, or `by_lines` the best.
    fn choose(
        &mut self,
        wires: u32,
        time: u64,
        measure: Measure,
        by_lines: bool,
    ) -> Option<Choice> {
        let ids = self.core.domains.indices();
        let options = ids.map(|id| self.options(id, wires, time, measure)).collect_vec();
        let frugal = options.iter().map(|options| {
            let bandwidth = options.iter().map(|it| it.bandwidth).min();
            bandwidth.zip(options.iter().map(|it| it.power).min())
        });
        let frugal: Vec<_> = frugal.collect::<Option<_>>()?;
        // What is left for the domains so far, if all the later ones take their least.
        let mut bandwidth =
            (u64::from(wires) * FULL_WIRE).checked_sub(frugal.iter().map(|it| it.0).sum())?;
        let mut power =
            self.allowance.unwrap_or(u128::MAX).checked_sub(frugal.iter().map(|it| it.1).sum())?;
        let mut choices = vec![Choice::default()];
        for (options, least) in options.iter().zip(frugal) {
            (bandwidth, power) = (bandwidth + least.0, power + least.1);
            let longer = choices.iter().cartesian_product(options).filter(|(a, b)| {
                a.bandwidth + b.bandwidth <= bandwidth && a.power + b.power <= power
            });
            let longer = longer.sorted_by_key(|(a, b)| {
                let lines = if by_lines { a.lines + b.lines } else { 0 };
                (lines, a.power + b.power, a.bandwidth + b.bandwidth)
            });
            // A choice is worth keeping only if every better one takes more of something scarce.
            let mut taken: Vec<(u64, u128)> = Vec::new();
            let kept = longer.filter(|(a, b)| {
                let own =
                    (a.bandwidth + b.bandwidth, self.allowance.map_or(0, |_| a.power + b.power));
                let is_new = taken.iter().all(|other| own.0 < other.0 || own.1 < other.1);
                if is_new {
                    taken.retain(|other| other.0 < own.0 || other.1 < own.1);
                    taken.push(own);
                }
                is_new
            });
            let kept = kept.collect_vec();
            let stride = if by_lines { 1 + kept.len() / MAX_CHOICES } else { 1 };
            choices = kept.into_iter().step_by(stride).map(|(a, b)| a.and(b)).collect();
        }
        choices.into_iter().next()
    }
}

impl Choice {
    fn and(&self, next: &Self) -> Self {
        Self {
            lines: self.lines + next.lines,
            power: self.power + next.power,
            bandwidth: self.bandwidth + next.bandwidth,
            domains: [&self.domains[..], &next.domains].concat(),
        }
    }
}

/// The least number up to `high` that is `enough`.
fn least(mut high: u64, mut enough: impl FnMut(u64) -> bool) -> Option<u64> {
    let mut low = enough(high).then_some(0)?;
    while low < high {
        let middle = low + (high - low) / 2;
        if enough(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    Some(high)
}
