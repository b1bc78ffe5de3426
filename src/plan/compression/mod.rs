//! Compressed stimuli. A decoder is one more mode of a test, and stored bits are traded against time by
//! taking away the modes that store too many.

mod selective;
mod stimuli;

use std::collections::HashMap;

use itertools::Itertools;
use rayon::prelude::*;

pub(crate) use self::selective::Selective;
pub(crate) use self::stimuli::Stimuli;
use super::problem::Problem;
use super::schedule::Pace;
use super::ways::{Way, Ways};
use super::{Cadence, Plan, PlannedTest, Shifted};
use crate::diagnostic::Result;
use crate::soc::{Compression, Core, CoreId, Soc, Test, TestId};
use crate::verilog::Direction;

/// The numbers of chains that are tried on each number of wires.
const TRIALS: u32 = 8;
/// Each search for fewer bits lets a test store this many times fewer beyond its least than the last.
const TIGHTENING: u64 = 4;
const SEARCHES: u32 = 5;

/// How a test's stimuli are stored and sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Codec {
    /// A decoder feeds more chains than there are wires.
    pub selective: bool,
    /// The tester stores a run of equal words once.
    pub repeat: bool,
}

impl Codec {
    /// The most that a test may have.
    pub fn allowed(soc: &Soc, id: CoreId, test: TestId) -> Self {
        let (core, about) = (&soc.cores[id], &soc.cores[id].tests[test]);
        let asked =
            soc.compression.as_ref().filter(|it| it.tests.binary_search(&(id, test)).is_ok());
        let given = about.given.as_ref().filter(|given| !given.cares.is_empty());
        let Some((asked, given)) = asked.zip(given) else { return Self::default() };
        // The decoder paces one wrapper, with one capture and no update. An unknown would blind its
        // compactor, and with no bit to load there is no slice.
        let is_plain = Cadence::capture_steps(core, about) == 1
            && !core.borrows(about)
            && core.data_ports(Direction::Input).all(|(.., options)| !options.update)
            && !given.has_unknowns
            && (core.cell_counts().inputs > 0 || !core.chains.is_empty());
        Self { selective: asked.selective && is_plain, repeat: asked.repeat }
    }

    pub fn is_plain(self) -> bool {
        self == Self::default()
    }
}

impl PlannedTest {
    /// `None` unless it is compressed.
    pub fn stimuli(&self, core: &Core, test: &Test) -> Option<Stimuli> {
        let wires = self.wires.len() as u32;
        (!self.codec.is_plain()).then(|| Stimuli::of(core, test, &self.chains, wires, self.codec))
    }

    /// What the tester stores of its stimuli.
    pub fn stored_bits(&self, core: &Core, test: &Test) -> u64 {
        let (cycles, wires) = (self.active().end - self.active().start, self.wires.len() as u64);
        let plain = || wires * cycles.0 * self.rate.multiplier() / self.rate.divider();
        self.stimuli(core, test).map_or_else(plain, |it| it.stored_bits(self.codec.repeat))
    }
}

impl Plan {
    pub fn stored_bits(&self, soc: &Soc) -> u64 {
        let bits = self.pieces().map(|((instance, test), piece)| {
            piece.stored_bits(soc.core_of(instance), &soc.core_of(instance).tests[test])
        });
        bits.sum()
    }
}

impl Way {
    /// Of a test whose decoder feeds `chains`.
    pub(super) fn decoded(test: &Test, wires: u32, chains: u32, steps: u64) -> Self {
        let each = steps / test.kind.units();
        let pace = Pace { latency: 0, first: each, each, last: steps % test.kind.units() };
        Self { pace, decoded: Some(chains), ..Self::plain(test, wires, steps) }
    }
}

/// For each test that may have a decoder, the fastest on each number of wires.
#[derive(Default)]
pub(super) struct Decoders(HashMap<(CoreId, TestId), Vec<Way>>);

impl Decoders {
    pub fn of(soc: &Soc) -> Self {
        let tests = soc.compression.iter().flat_map(|it| &it.tests).copied();
        let tests =
            tests.filter(|&(core, test)| Codec::allowed(soc, core, test).selective).collect_vec();
        let of_test = |(id, test): (CoreId, TestId)| {
            let (core, about) = (&soc.cores[id], &soc.cores[id].tests[test]);
            let widths = Selective::WIRES.filter(|&wires| core.width.is_none_or(|it| it == wires));
            let widths = widths.filter(|&wires| wires <= soc.tam.internal_wires).collect_vec();
            ((id, test), widths.into_par_iter().filter_map(|it| fastest(core, about, it)).collect())
        };
        Self(tests.into_par_iter().map(of_test).collect())
    }

    /// Adds those of a test to its `ways`, and drops the real ones that store more than `slack` bits
    /// beyond the least.
    pub fn add(&self, soc: &Soc, id: CoreId, test: TestId, slack: Option<u64>, ways: &mut Ways) {
        for list in [&mut ways.real, &mut ways.ideal] {
            if let Some(decoders) = self.0.get(&(id, test)) {
                list.extend(decoders);
                list.sort_by_key(|way| (way.width, way.steps));
            }
        }
        let Some(slack) = slack else { return };
        let (core, about) = (&soc.cores[id], &soc.cores[id].tests[test]);
        let bits = ways.real.par_iter().map(|way| {
            if !Codec::allowed(soc, id, test).repeat {
                return way.steps * u64::from(way.width);
            }
            let codec = Codec { selective: way.decoded.is_some(), repeat: true };
            let chains = Shifted::of_test(core, about).chains(way.decoded.unwrap_or(way.width));
            Stimuli::of(core, about, &chains, way.width, codec).stored_bits(true)
        });
        let bits: Vec<_> = bits.collect();
        let (most, mut bits) = (bits.iter().min().map_or(0, |least| least + slack), bits.iter());
        ways.real.retain(|_| bits.next() <= Some(&most));
    }
}

/// The most chains are not always the fastest: their slices are denser. `None` if too few can be formed.
fn fastest(core: &Core, test: &Test, wires: u32) -> Option<Way> {
    let (shifted, most) = (Shifted::of_test(core, test), Selective::on(wires).most_chains());
    // Of the numbers of chains that give one length, only the least is of use.
    let useful = shifted.balances(most, most).into_iter().dedup_by(|a, b| a.lengths == b.lengths);
    let useful =
        useful.map(|it| it.width).filter(|&chains| chains > wires.max(most / 2)).collect_vec();
    let trials = useful.iter().rev().step_by(useful.len().div_ceil(TRIALS as usize).max(1));
    let codec = Codec { selective: true, repeat: false };
    let steps = |chains| Stimuli::of(core, test, &shifted.chains(chains), wires, codec).steps();
    let (steps, chains) = trials.map(|&chains| (steps(chains), chains)).min()?;
    Some(Way::decoded(test, wires, chains, steps))
}

/// The plan of least weighted sum among the fastest and those that `search` finds with fewer bits.
pub(super) fn trade(problem: &Problem, search: fn(&Problem) -> Result<Plan>) -> Result<Plan> {
    let (soc, fastest) = (problem.soc, search(problem)?);
    let Some(asked) = soc.compression.as_ref().filter(|it| it.time_weight < Compression::WHOLE)
    else {
        return Ok(fastest);
    };
    // More bits than the whole test time is worth can never pay.
    let worth =
        (asked.cost(fastest.test_cycles.0, 0) / asked.cost(0, 1)).min(u64::MAX as u128 / 2) as u64;
    let slacks = (0..SEARCHES).map(|step| worth / TIGHTENING.pow(step)).chain([0]).dedup();
    let leaner = slacks.map(|slack| problem.with_slack(slack));
    let leaner = leaner.dedup_by(|a, b| a.model.segments == b.model.segments);
    let leaner = leaner.filter(|it| it.model.segments.iter().all(|it| !it.modes.is_empty()));
    let plans = leaner.filter_map(|problem| search(&problem).ok()).collect_vec();
    let cost =
        |plan: &Plan| (asked.cost(plan.test_cycles.0, plan.stored_bits(soc)), plan.test_cycles);
    Ok([fastest].into_iter().chain(plans).min_by_key(cost).expect("there is the fastest"))
}
