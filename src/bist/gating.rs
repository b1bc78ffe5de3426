//! Plans which chains each session clocks, so that few cells are and no fault is lost.
//!
//! A way to detect a fault is a session, with the chains that hold the bits which one of its patterns
//! needs for that, and the cell that sees it. The faults are covered from the rarest on, and simulation
//! drops those that are caught in passing. A chain that is off holds zeros, so a session can be simulated
//! exactly, and a last pass turns off every chain that its faults turn out not to need.

use std::cmp::Reverse;

use itertools::Itertools;

use super::cover::{self, Way, weight};
use super::program::Session;
use super::source::{Gated, Source, Table, pattern};
use crate::fault::{Patterns, TopUp, WiredTest};
use crate::gf2::linear::Bits;

/// The most sessions that are noted for a fault, and those of them that the cover chooses from.
const SIGHTINGS: usize = 48;
const WAYS: usize = 10;
/// The faults of one cover, beyond those that have no choice.
const BATCH: usize = 64;
/// The most sessions that the last pass notes for a fault.
const HOLDERS: usize = 4;
const PASSES: usize = 2;

struct Planner<'a> {
    source: &'a Source<'a>,
    test: &'a WiredTest,
    sessions: &'a [Session],
    /// The cells of each chain, and then a little for running the session at all.
    weights: Vec<u64>,
    chains: Vec<Bits>,
}

/// Sets the chains of the sessions, and drops those that are not needed. `test` is the gated one.
pub(super) fn plan(source: &Source, test: &WiredTest, sessions: &[Session]) -> Vec<Session> {
    let cells = source.hookup.members[0].chains.iter().map(|chain| chain.len() as u64);
    let (weights, chains) = (cells.chain([1]).collect(), vec![Bits::default(); sessions.len()]);
    let mut planner = Planner { source, test, sessions, weights, chains };
    let faults = planner.cover();
    (0..PASSES).for_each(|_| planner.prune(&faults));
    let has_chains = source.hookup.chains > 0;
    let used = sessions.iter().zip(planner.chains).filter(|(_, chains)| !chains.is_zero());
    used.map(|(it, chains)| Session { chains: has_chains.then_some(chains), ..it.clone() })
        .collect()
}

impl Planner<'_> {
    fn firsts(
        &self,
        faults: &[usize],
        patterns: &dyn Patterns,
        chains: Option<Bits>,
    ) -> Vec<Option<u64>> {
        self.test.firsts(faults, &Gated { hookup: self.source.hookup, patterns, chains })
    }

    /// For each fault, the first `most` of the sessions in `order` that detect it, each with a pattern.
    fn sightings(
        &self,
        mut live: Vec<usize>,
        order: impl Iterator<Item = (usize, Option<Bits>)>,
        most: usize,
    ) -> Vec<Vec<(usize, u64)>> {
        let mut sightings = vec![Vec::new(); self.test.faults[0].end];
        for (index, chains) in order {
            let firsts = self.firsts(&live, &self.source.patterns(&self.sessions[index]), chains);
            for (&fault, first) in live.iter().zip(firsts) {
                sightings[fault].extend(first.map(|first| (index, first)));
            }
            live.retain(|&fault| sightings[fault].len() < most);
        }
        sightings
    }

    /// Gives the faults that the sessions detect with all their chains, and now with fewer.
    fn cover(&mut self) -> Vec<usize> {
        let (hookup, all) = (self.source.hookup, self.test.all_faults());
        let sightings =
            self.sightings(all.clone(), (0..self.sessions.len()).map(|it| (it, None)), SIGHTINGS);
        let mut faults = all.into_iter().filter(|&it| !sightings[it].is_empty()).collect_vec();
        faults
            .sort_by_key(|&it| (sightings[it].len(), Reverse(sightings[it].last().map(|it| it.0))));

        let top_up = TopUp::new(self.test, &[], 0, 1);
        let (mut finder, slots) = (top_up.cubes(), hookup.slots.len());
        let mut holders = vec![None; sightings.len()];
        loop {
            let open = faults.iter().copied().filter(|&it| holders[it].is_none()).collect_vec();
            let batch = match open.partition_point(|&it| sightings[it].len() == 1) {
                0 if open.is_empty() => return faults,
                0 => &open[..open.len().min(BATCH)],
                hard => &open[..hard],
            };
            let busiest = |(place, &fault): (usize, &usize)| {
                let load = |it: &&(usize, u64)| Reverse(weight(self.chains[it.0], &self.weights));
                sightings[fault].iter().sorted_by_key(load).take(WAYS).map(move |&it| (it, place))
            };
            let asked = batch.iter().enumerate().flat_map(busiest).sorted().collect_vec();
            let mut needs: Vec<Vec<Way>> = vec![Vec::new(); batch.len()];
            for asked in asked.chunk_by(|a, b| a.0 == b.0) {
                let (session, index) = asked[0].0;
                let patterns = &self.source.patterns(&self.sessions[session]);
                finder.load(&pattern(
                    &Gated { hookup, patterns, chains: None },
                    index,
                    slots + hookup.chains,
                ));
                for &(_, place) in asked {
                    let chain = |(bit, _): (usize, bool)| {
                        hookup
                            .slots
                            .get(bit)
                            .map_or_else(|| bit - slots, |it| it.channel.min(hookup.chains))
                    };
                    let chains = finder.needed(batch[place]).into_iter().map(chain);
                    needs[place].push((session, chains.chain([hookup.chains]).collect()));
                }
            }
            let before = self.chains.clone();
            cover::extend(&mut self.chains, &needs, &self.weights);
            // A way holds whatever other chains run, but what was caught in passing may be lost again.
            let changed =
                (0..before.len()).filter(|&it| before[it] != self.chains[it]).collect_vec();
            for holder in &mut holders {
                holder.take_if(|session| changed.contains(session));
            }
            for (&fault, ways) in batch.iter().zip(&needs) {
                let is_met = |&(session, chains): &Way| (chains & !self.chains[session]).is_zero();
                holders[fault] = ways.iter().any(is_met).then_some(usize::MAX);
            }
            let open = faults.iter().copied().filter(|&it| holders[it].is_none()).collect();
            let order = changed.into_iter().map(|it| (it, Some(self.chains[it])));
            for (holder, seen) in holders.iter_mut().zip(self.sightings(open, order, 1)) {
                *holder = holder.or(seen.first().map(|it| it.0));
            }
        }
    }

    /// Takes from each session, the lightest first, the chains without which nothing is lost.
    fn prune(&mut self, faults: &[usize]) {
        let used = (0..self.chains.len()).filter(|&it| !self.chains[it].is_zero());
        let order = used.sorted_by_key(|&it| weight(self.chains[it], &self.weights)).collect_vec();
        let heaviest = order.iter().rev().map(|&it| (it, Some(self.chains[it])));
        let mut holders = self.sightings(faults.to_vec(), heaviest, HOLDERS);
        for session in order {
            let is_here = |it: &(usize, u64)| it.0 == session;
            let duties = faults.iter().copied().filter(|&it| holders[it].iter().all(is_here));
            let (duties, mut chains) = (duties.collect_vec(), self.chains[session]);
            let patterns = self.source.patterns(&self.sessions[session]);
            let table = Table::of(&patterns, self.source.hookup.slots.len());
            for chain in chains.ones().filter(|&chain| chain < self.source.hookup.chains) {
                let fewer = chains ^ Bits::unit(chain);
                if self.firsts(&duties, &table, Some(fewer)).iter().all(Option::is_some) {
                    chains = fewer;
                }
            }
            chains = if duties.is_empty() { Bits::default() } else { chains };
            if std::mem::replace(&mut self.chains[session], chains) != chains {
                holders.iter_mut().for_each(|holders| holders.retain(|it| !is_here(it)));
                let short = faults.iter().copied().filter(|&it| holders[it].len() < HOLDERS);
                let short = short.filter(|_| !chains.is_zero()).collect_vec();
                for (&fault, first) in short.iter().zip(self.firsts(&short, &table, Some(chains))) {
                    holders[fault].extend(first.map(|first| (session, first)));
                }
            }
        }
    }
}
