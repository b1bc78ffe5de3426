//! Bit-flipping: logic that inverts a few bits, so that pseudorandom patterns become tests.
//!
//! Each round puts some cubes into the patterns that are nearest to them, and fixes their bits. The bits
//! that rarely detected faults need are fixed too. New terms then invert what must change and nothing
//! else that is fixed. What they do to the free bits detects some faults and loses others, which a later
//! round takes up. Since a fixed bit stays, the rounds end.

use std::cmp::Reverse;

use itertools::Itertools;

use super::estimates;
use super::program::Session;
use super::source::{Source, Table, pattern};
use super::terms::{Points, Term, Variable};
use crate::fault::{Cube, Cubes, TopUp, WiredTest};
use crate::verilog::Literal;

/// A fault that this many patterns detect is left to chance.
const SAFE: u32 = 3;
/// A round takes one in so many of the faults that are left.
const SHARE: usize = 8;
/// The patterns from which the search for a fault's cheapest cube starts.
const STARTS: usize = 3;

/// What became of the cubes.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Flips {
    pub cubes: u64,
    pub bits: u64,
    /// What cubes of those sizes would need in unrelated random patterns.
    pub expected_bits: u64,
    pub terms: u64,
    pub literals: u64,
}

struct Canvas<'a> {
    source: &'a Source<'a>,
    table: Table,
    /// As the table's words.
    fixed: Vec<u64>,
    /// The generator's stages in each step of each group.
    stages: Vec<Vec<Vec<u64>>>,
    channels: Vec<Channel<'a>>,
    /// The words and lanes that were inverted for this round's cubes.
    inverted: Vec<(usize, u64)>,
}

/// The fixed bits of a channel, and those of them that are yet to be inverted.
#[derive(Clone)]
struct Channel<'a> {
    points: Points<'a>,
    count: usize,
    on: Vec<u64>,
}

/// The terms of each channel, with which `session` detects `faults`, as far as it has room for them.
pub(super) fn terms(
    source: &Source,
    session: &Session,
    test: &WiredTest,
    top_up: &TopUp,
    faults: Vec<usize>,
) -> (Vec<Vec<Term>>, Flips) {
    let hookup = source.hookup;
    let table = Table::of(&source.patterns(session), hookup.slots.len());
    let stages = (0..session.patterns).step_by(64).map(|first| {
        let mut steps = Vec::new();
        source.run(session, first, |_, stages| steps.push(stages.to_vec()));
        steps
    });
    let stages = stages.collect_vec();
    let bits = |count: u64| 0..Literal::width_for(count - 1) as usize;
    let variables = (bits(session.patterns).map(Variable::Round))
        .chain(bits(hookup.period() as u64).map(Variable::Step))
        .chain((0..stages[0][0].len()).map(Variable::Stage))
        .collect_vec();
    let points = Points { variables: &variables, columns: vec![Vec::new(); variables.len()] };
    let channels = vec![Channel { points, count: 0, on: Vec::new() }; hookup.channels];
    let fixed = vec![0; table.words.len()];
    let mut canvas = Canvas { source, table, fixed, stages, channels, inverted: Vec::new() };

    let (mut finder, mut loose, mut expected) = (top_up.cubes(), faults, 0.0);
    let (mut terms, mut flips) = (vec![Vec::new(); hookup.channels], Flips::default());
    let mut cubes = foldhash::HashMap::<usize, Cube>::default();
    loop {
        let (mut rare, mut missed) = (Vec::new(), Vec::new());
        let detections = test.detections(&loose, &canvas.table, SAFE);
        for (fault, detection) in std::mem::take(&mut loose).into_iter().zip(detections) {
            match detection {
                (None, _) => missed.push(fault),
                (Some(first), times) if times < SAFE => rare.push((first, fault)),
                _ => loose.push(fault),
            }
        }
        if missed.is_empty() {
            flips.expected_bits = expected as u64;
            flips.terms = terms.iter().flatten().count() as u64;
            flips.literals = terms.iter().flatten().map(|term: &Term| term.0.len() as u64).sum();
            return (terms, flips);
        }
        rare.sort_unstable();
        for faults in rare.chunk_by(|a, b| a.0 == b.0) {
            finder.load(&canvas.pattern(faults[0].0));
            faults.iter().for_each(|&(first, fault)| canvas.fix(first, &finder.needed(fault)));
        }
        for &fault in &missed {
            cubes.entry(fault).or_insert_with(|| finder.small(fault));
        }
        missed.sort_by_key(|fault| Reverse(cubes[fault].len()));
        let taken = missed.len().div_ceil(SHARE).max(4).min(missed.len());
        loose.extend(missed.drain(taken..));
        for fault in missed {
            if let Some((index, cube)) = canvas.cheapest(&mut finder, fault, &cubes[&fault]) {
                canvas.fix(index, &cube);
                flips.cubes += 1;
                expected += estimates::expected_flips(session.patterns, cube.len() as u64);
            }
        }
        flips.bits += canvas.inverted.len() as u64;
        canvas.settle(&mut terms);
    }
}

impl Canvas<'_> {
    fn pattern(&self, index: u64) -> Vec<bool> {
        pattern(&self.table, index, self.table.width)
    }

    /// A cube for `fault`, and the pattern in which it inverts the fewest bits.
    fn cheapest(&self, finder: &mut Cubes, fault: usize, cube: &Cube) -> Option<(u64, Cube)> {
        let mut best: Option<(usize, u64, Cube)> = None;
        let mut offer = |cube: Cube| {
            let (flips, index) = self.nearest(&cube).into_iter().min()?;
            // Each fixed bit makes later terms a little longer.
            let cost = 16 * flips + cube.len();
            if best.as_ref().is_none_or(|best| cost < best.0) {
                best = Some((cost, index, cube));
            }
            Some(())
        };
        offer(cube.clone());
        for (_, index) in self.nearest(cube).into_iter().k_smallest(STARTS) {
            offer(finder.near(fault, &self.pattern(index)));
        }
        best.map(|(_, index, cube)| (index, cube))
    }

    /// For each group with a pattern that can take `cube`: the fewest bits to invert, and that pattern.
    fn nearest(&self, cube: &Cube) -> Vec<(usize, u64)> {
        let Table { count, width, words } = &self.table;
        let planes = Literal::width_for(cube.len() as u64) as usize;
        let of_group = |first: u64| {
            let base = first as usize / 64 * width;
            let mut free = u64::MAX >> 64_u64.saturating_sub(count - first);
            let mut counter = [0; 32];
            for &(slot, level) in cube {
                let mut carry = words[base + slot] ^ u64::from(level).wrapping_neg();
                free &= !(carry & self.fixed[base + slot]);
                for plane in &mut counter[..planes] {
                    (*plane, carry) = (*plane ^ carry, *plane & carry);
                }
            }
            let mut flips = 0;
            for plane in counter[..planes].iter().rev() {
                flips = 2 * flips + usize::from(free & !plane == 0);
                free &= if flips % 2 == 0 { !plane } else { u64::MAX };
            }
            (free != 0).then(|| (flips, first + u64::from(free.trailing_zeros())))
        };
        (0..*count).step_by(64).filter_map(of_group).collect()
    }

    fn fix(&mut self, index: u64, cube: &Cube) {
        let (group, lane) = (index as usize / 64, 1 << (index % 64));
        for &(place, level) in cube {
            let (word, slot) = (group * self.table.width + place, self.source.hookup.slots[place]);
            if self.fixed[word] & lane != 0 {
                continue;
            }
            self.fixed[word] |= lane;
            let Channel { points, count, on } = &mut self.channels[slot.channel];
            let push = |column: &mut Vec<u64>, bit: bool| {
                column.resize(*count / 64 + 1, 0);
                column[*count / 64] |= u64::from(bit) << (*count % 64);
            };
            for (variable, column) in points.variables.iter().zip(&mut points.columns) {
                let values = variable.word(&self.stages[group][slot.step], index & !63, slot.step);
                push(column, values & lane != 0);
            }
            let is_wrong = (self.table.words[word] & lane != 0) != level;
            push(on, is_wrong);
            *count += 1;
            if is_wrong {
                self.table.words[word] ^= lane;
                self.inverted.push((word, lane));
            }
        }
    }

    /// Finds the terms for this round's inversions, and lets them act on all patterns.
    fn settle(&mut self, terms: &mut [Vec<Term>]) {
        self.inverted.drain(..).for_each(|(word, lane)| self.table.words[word] ^= lane);
        let learn = |Channel { points, count, on }: &mut Channel| {
            let valid = |word: usize| u64::MAX >> 64_usize.saturating_sub(*count - 64 * word);
            let off = on.iter().enumerate().map(|(word, on)| !on & valid(word)).collect();
            let none = vec![0; on.len()];
            points.cover(std::mem::replace(on, none), off, true)
        };
        let new = self.channels.iter_mut().map(learn).collect_vec();
        for (group, stages) in self.stages.iter().enumerate() {
            let words = &mut self.table.words[group * self.table.width..];
            for (word, slot) in words.iter_mut().zip(&self.source.hookup.slots) {
                for term in &new[slot.channel] {
                    *word ^= term.holds(&stages[slot.step], 64 * group as u64, slot.step);
                }
            }
        }
        terms.iter_mut().zip(new).for_each(|(terms, new)| terms.extend(new));
    }
}
