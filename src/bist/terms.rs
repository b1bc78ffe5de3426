//! Two-level logic for a function that is given only at some points.

use serde::{Deserialize, Serialize};

/// A bit of the generator, of the number of the round, or of the number of the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Variable {
    Round(usize),
    Step(usize),
    Stage(usize),
}

/// Holds while each variable has its level.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Term(pub Vec<(Variable, bool)>);

/// One bit of each of the 64 numbers from `first` on.
pub(super) fn counting(first: u64, bit: usize) -> u64 {
    let aligned = |first: u64| match bit {
        0..6 => !(u64::MAX / ((1 << (1 << bit)) + 1)),
        _ => (first >> bit & 1).wrapping_neg(),
    };
    let offset = (first % 64) as u32;
    aligned(first) >> offset | aligned(first + 64).unbounded_shl(64 - offset)
}

impl Variable {
    /// In one step of the 64 rounds from `first` on, in which the generator has `stages`.
    #[inline]
    pub(super) fn word(self, stages: &[u64], first: u64, step: usize) -> u64 {
        match self {
            Self::Round(bit) => counting(first, bit),
            Self::Step(bit) => (step as u64 >> bit & 1).wrapping_neg(),
            Self::Stage(stage) => stages[stage],
        }
    }
}

impl Term {
    pub(super) fn holds(&self, stages: &[u64], first: u64, step: usize) -> u64 {
        let mut all = u64::MAX;
        for &(variable, level) in &self.0 {
            all &= variable.word(stages, first, step) ^ u64::from(!level).wrapping_neg();
            if all == 0 {
                break;
            }
        }
        all
    }
}

/// Distinct points: a bit of each in the column of each variable.
#[derive(Clone)]
pub(super) struct Points<'a> {
    pub variables: &'a [Variable],
    pub columns: Vec<Vec<u64>>,
}

impl Points<'_> {
    /// Terms that hold at none of `off`. At each of `on` one does at least, or with `is_exclusive` just one.
    pub fn cover(&self, mut on: Vec<u64>, mut off: Vec<u64>, is_exclusive: bool) -> Vec<Term> {
        let mut terms = Vec::new();
        while on.iter().any(|&word| word != 0) {
            let mut literals = self.grow(&on, &off);
            for place in (0..literals.len()).rev() {
                let left_out = literals.remove(place);
                if (0..off.len()).any(|word| self.meet(&literals, word, off[word]) != 0) {
                    literals.insert(place, left_out);
                }
            }
            for word in 0..on.len() {
                let covered = self.meet(&literals, word, on[word]);
                on[word] ^= covered;
                off[word] |= if is_exclusive { covered } else { 0 };
            }
            literals.sort_unstable();
            terms.push(Term(
                literals.iter().map(|&(it, level)| (self.variables[it], level)).collect(),
            ));
        }
        terms
    }

    /// Those of `points` at which all `literals` hold.
    fn meet(&self, literals: &[(usize, bool)], word: usize, points: u64) -> u64 {
        let narrow = |points: u64, &(variable, level): &(usize, bool)| {
            let column = self.columns[variable][word];
            Some(points & if level { column } else { !column }).filter(|&it| it != 0)
        };
        literals.iter().try_fold(points, narrow).unwrap_or(0)
    }

    /// Adds the literal that most raises the share of `on`, weighed by how many it keeps, until no `off` is left.
    fn grow(&self, on: &[u64], off: &[u64]) -> Vec<(usize, bool)> {
        let mut live: Vec<_> = (0..on.len()).map(|word| (word, on[word], off[word])).collect();
        let mut literals = Vec::new();
        loop {
            live.retain(|&(_, on, off)| on | off != 0);
            let count = |column: Option<&Vec<u64>>| {
                live.iter().fold((0, 0), |(ons, offs), &(word, on, off)| {
                    let high = column.map_or(u64::MAX, |column| column[word]);
                    (ons + (on & high).count_ones(), offs + (off & high).count_ones())
                })
            };
            let (ons, offs) = count(None);
            let share = |(ons, offs): (u32, u32)| f64::from(ons) / f64::from(ons + offs);
            let mut best = None;
            for (variable, column) in self.columns.iter().enumerate().filter(|_| offs > 0) {
                let high = count(Some(column));
                for (level, kept) in [(true, high), (false, (ons - high.0, offs - high.1))] {
                    // Close to a logarithm of their ratio, but the same on every machine.
                    let (after, before) = (share(kept), share((ons, offs)));
                    let gain = f64::from(kept.0) * (after - before) / (after + before);
                    if kept.0 > 0 && kept.1 < offs && best.is_none_or(|(most, _)| gain > most) {
                        best = Some((gain, (variable, level)));
                    }
                }
            }
            let Some((_, literal)) = best else { return literals };
            for (word, on, off) in &mut live {
                (*on, *off) =
                    (self.meet(&[literal], *word, *on), self.meet(&[literal], *word, *off));
            }
            literals.push(literal);
        }
    }
}
