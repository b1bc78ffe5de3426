//! The model of the source: the patterns of a session, 64 rounds side by side.

use itertools::Itertools;

use super::generator::Shifter;
use super::hookup::Hookup;
use super::program::{Program, Session};
use super::terms::counting;
use crate::fault::Patterns;
use crate::gf2::linear::{Bits, Matrix, Recurrence, sum};

/// Enough for any session.
const JUMPS: usize = 26;

/// Takes all from the program but its sessions.
pub(super) struct Source<'a> {
    pub hookup: &'a Hookup,
    pub program: &'a Program,
    /// The program's, unless a search tries another.
    pub shifter: Shifter,
    /// For each polynomial: a step, and what 1, 2, 4 and so on rounds do.
    machines: Vec<(Recurrence, Vec<Matrix>)>,
}

/// The patterns of one session.
pub(super) struct Applied<'a>(&'a Source<'a>, &'a Session);

/// Patterns that are kept: a word for each of `width` bits, group after group.
#[derive(Clone)]
pub(super) struct Table {
    pub count: u64,
    pub width: usize,
    pub words: Vec<u64>,
}

/// Patterns of which only some `chains` are clocked, with a bit for each chain after the slots.
pub(super) struct Gated<'a> {
    pub hookup: &'a Hookup,
    pub patterns: &'a dyn Patterns,
    pub chains: Option<Bits>,
}

impl<'a> Source<'a> {
    pub fn new(hookup: &'a Hookup, program: &'a Program) -> Self {
        let machine = |recurrence: Recurrence| {
            let round = recurrence.matrix().power(hookup.period() as u64);
            (recurrence, itertools::iterate(round, |it| it.power(2)).take(JUMPS).collect())
        };
        let machines = program.generator.recurrences().into_iter().map(machine).collect();
        Self { hookup, program, shifter: program.shifter.clone(), machines }
    }

    pub fn patterns(&'a self, session: &'a Session) -> Applied<'a> {
        Applied(self, session)
    }

    /// The generator's state after so many `rounds`.
    pub fn state(&self, session: &Session, rounds: u64) -> Bits {
        let jumps = self.machines[session.polynomial].1.iter().enumerate();
        let taken = jumps.filter(|(bit, _)| rounds >> bit & 1 == 1);
        taken.fold(session.seed, |state, (_, jump)| jump.apply(state))
    }

    /// Gives `each` the steps of the 64 rounds from `first` on, with the generator's stages in them.
    pub fn run(&self, session: &Session, first: u64, mut each: impl FnMut(usize, &[u64])) {
        let width = self.program.generator.width();
        let Some((recurrence, jumps)) = self.machines.get(session.polynomial) else {
            return each(0, &(0..width).map(|bit| counting(first, bit)).collect_vec());
        };
        let (mut stages, mut state) = (vec![0; width], self.state(session, first));
        for lane in 0..session.patterns.saturating_sub(first).min(64) {
            state.ones().for_each(|stage| stages[stage] |= 1 << lane);
            state = jumps[0].apply(state);
        }
        for step in 0..self.hookup.period() {
            each(step, &stages);
            recurrence.step(&mut stages);
        }
    }

    /// A channel in a step of [`Self::run`]. `slot` is their place among the slots, if they are one.
    #[inline]
    pub fn channel(
        &self,
        session: &Session,
        (first, step, stages): (u64, usize, &[u64]),
        channel: usize,
        slot: Option<usize>,
    ) -> u64 {
        if let Some(stored) = session.stored.as_ref().filter(|it| channel < it.channels) {
            let lanes = stored.patterns.iter().skip(first as usize).take(64).rev();
            return lanes
                .fold(0, |word, bits| word << 1 | u64::from(slot.is_some_and(|it| bits[it])));
        }
        let row = |row: usize| sum(stages, &self.shifter[row * self.hookup.channels + channel]);
        let mut word = row(0);
        if let Some(weight) = session.weights.as_ref().and_then(|weights| Some(weights[slot?])) {
            word = (1..weight.terms.into()).fold(word, |all, other| all & row(other));
            word ^= u64::from(weight.is_inverted).wrapping_neg();
        }
        let flips = self.program.flips.get(channel).into_iter().flatten();
        flips.fold(word, |word, term| word ^ term.holds(stages, first, step))
    }
}

impl Patterns for Applied<'_> {
    fn count(&self) -> u64 {
        self.1.patterns
    }

    fn group(&self, group: u64, words: &mut [u64]) {
        let Self(source, session) = self;
        let mut slots = source.hookup.slots.iter().enumerate().peekable();
        source.run(session, 64 * group, |step, stages| {
            while let Some((place, slot)) = slots.next_if(|(_, slot)| slot.step == step) {
                let moment = (64 * group, step, stages);
                words[place] = source.channel(session, moment, slot.channel, Some(place));
            }
        });
    }
}

impl Table {
    pub fn of(patterns: &dyn Patterns, width: usize) -> Self {
        let groups = patterns.count().div_ceil(64) as usize;
        let mut words = vec![0; groups * width];
        for group in 0..groups {
            patterns.group(group as u64, &mut words[group * width..][..width]);
        }
        Self { count: patterns.count(), width, words }
    }
}

impl Patterns for Table {
    fn count(&self) -> u64 {
        self.count
    }

    fn group(&self, group: u64, words: &mut [u64]) {
        words[..self.width]
            .copy_from_slice(&self.words[group as usize * self.width..][..self.width]);
    }
}

impl Patterns for Gated<'_> {
    fn count(&self) -> u64 {
        self.patterns.count()
    }

    fn group(&self, group: u64, words: &mut [u64]) {
        let (slots, enables) = words.split_at_mut(self.hookup.slots.len());
        self.patterns.group(group, slots);
        for (chain, enable) in enables.iter_mut().enumerate() {
            *enable = u64::from(self.chains.is_none_or(|it| it.has(chain))).wrapping_neg();
        }
        for (word, slot) in slots.iter_mut().zip(&self.hookup.slots) {
            *word &= enables.get(slot.channel).unwrap_or(&u64::MAX);
        }
    }
}

/// The first `width` bits of one pattern.
pub(super) fn pattern(patterns: &dyn Patterns, index: u64, width: usize) -> Vec<bool> {
    let mut words = vec![0; width];
    patterns.group(index / 64, &mut words);
    words.iter().map(|word| word >> (index % 64) & 1 == 1).collect()
}
