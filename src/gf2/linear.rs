//! Vectors of up to 256 bits, the linear machines that step them, and systems of equations.

use std::array;
use std::ops::{BitAnd, BitOr, BitXor, Not};

use serde::{Deserialize, Serialize};

use super::{Feedback, SymbolicRegister};
use crate::random::Random;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Bits([u64; 4]);

impl Bits {
    pub const CAPACITY: usize = 256;

    #[inline]
    pub fn unit(index: usize) -> Self {
        let mut words = [0; 4];
        words[index / 64] = 1 << (index % 64);
        Self(words)
    }

    /// Not zero.
    pub fn random(width: usize, random: &mut Random) -> Self {
        let mut tries = std::iter::repeat_with(|| (0..width).filter(|_| random.bit()).collect());
        tries.find(|bits: &Self| !bits.is_zero()).unwrap_or_default()
    }

    #[inline]
    pub fn has(self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        let [a, b, c, d] = self.0;
        a | b | c | d == 0
    }

    /// The indices of the ones, rising.
    #[inline]
    pub fn ones(mut self) -> impl Iterator<Item = usize> {
        let mut word = 0;
        std::iter::from_fn(move || {
            while *self.0.get(word)? == 0 {
                word += 1;
            }
            let bit = self.0[word].trailing_zeros() as usize;
            self.0[word] &= self.0[word] - 1;
            Some(64 * word + bit)
        })
    }

    pub fn to_vec(self, width: usize) -> Vec<bool> {
        (0..width).map(|index| self.has(index)).collect()
    }
}

impl FromIterator<usize> for Bits {
    fn from_iter<I: IntoIterator<Item = usize>>(ones: I) -> Self {
        ones.into_iter().map(Self::unit).fold(Self::default(), BitOr::bitor)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Bits {
            type Output = Self;
            #[inline(always)]
            fn $method(self, Self([e, f, g, h]): Self) -> Self {
                let [a, b, c, d] = self.0;
                Self([a.$method(e), b.$method(f), c.$method(g), d.$method(h)])
            }
        }
    };
}

operator!(BitAnd, bitand);
operator!(BitOr, bitor);
operator!(BitXor, bitxor);

impl Not for Bits {
    type Output = Self;
    fn not(self) -> Self {
        Self(array::from_fn(|word| !self.0[word]))
    }
}

/// The XOR of the `values` at `places`.
#[inline]
pub(crate) fn sum<T: Copy + Default + BitXor<Output = T>>(values: &[T], places: &[usize]) -> T {
    places.iter().fold(T::default(), |sum, &place| sum ^ values[place])
}

/// A linear machine: for each stage, the stages whose XOR it takes in a step.
#[derive(Clone, Debug)]
pub(crate) struct Recurrence(pub Vec<Vec<usize>>);

impl Recurrence {
    pub fn of(feedback: &Feedback) -> Self {
        let mut register = SymbolicRegister::new(feedback);
        register.step();
        let stages = 0..register.stages.len();
        let sources = |sum: &super::Sum| stages.clone().filter(|&it| sum.has(it as u32)).collect();
        Self(register.stages.iter().map(sources).collect())
    }

    /// A row of cells with zeros beyond its ends. Each takes the XOR of its neighbours (rule 90), and
    /// where `rules` has a one, of itself too (rule 150).
    pub fn cellular(rules: &[bool]) -> Self {
        let sources = |cell: usize| {
            let near = cell.saturating_sub(1)..rules.len().min(cell + 2);
            near.filter(|&other| other != cell || rules[cell]).collect()
        };
        Self((0..rules.len()).map(sources).collect())
    }

    /// A stage may be a word of many machines side by side, or a sum of variables.
    #[inline]
    pub fn step<T: Copy + Default + BitXor<Output = T>>(&self, state: &mut Vec<T>) {
        *state = self.0.iter().map(|sources| sum(state, sources)).collect();
    }

    /// Maps a state to the next.
    pub fn matrix(&self) -> Matrix {
        let mut columns = vec![Bits::default(); self.0.len()];
        for (stage, sources) in self.0.iter().enumerate() {
            sources.iter().for_each(|&it| columns[it] = columns[it] ^ Bits::unit(stage));
        }
        Matrix(columns)
    }

    /// Maps a sum of stages to the sum that has now what the first will have after a step.
    pub fn transposed(&self) -> Matrix {
        Matrix(self.0.iter().map(|sources| sources.iter().copied().collect()).collect())
    }
}

/// The image of each unit vector.
#[derive(Clone, Debug)]
pub(crate) struct Matrix(Vec<Bits>);

impl Matrix {
    #[inline]
    pub fn apply(&self, vector: Bits) -> Bits {
        vector.ones().fold(Bits::default(), |sum, index| sum ^ self.0[index])
    }

    pub fn power(&self, exponent: u64) -> Self {
        let times = |a: &Self, b: &Self| Self(b.0.iter().map(|&column| a.apply(column)).collect());
        let one = Self((0..self.0.len()).map(Bits::unit).collect());
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(one, |power, bit| {
            let square = times(&power, &power);
            if exponent >> bit & 1 == 1 { times(self, &square) } else { square }
        })
    }
}

/// The XOR of some variables and a constant. As an equation, it is to be zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Affine {
    pub variables: Bits,
    pub constant: bool,
}

/// Independent equations, each with a variable that none of the later ones has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Equations(Vec<(usize, Affine)>);

impl Equations {
    /// What `form` is equal to, with none of the variables that the equations settle.
    #[inline]
    pub fn reduce(&self, mut form: Affine) -> Affine {
        for (pivot, equation) in &self.0 {
            if form.variables.has(*pivot) {
                form.variables = form.variables ^ equation.variables;
                form.constant ^= equation.constant;
            }
        }
        form
    }

    /// Whether there is still a solution. If not, nothing is added.
    #[inline]
    pub fn add(&mut self, equation: Affine) -> bool {
        let equation = self.reduce(equation);
        let pivot = equation.variables.ones().next();
        self.0.extend(pivot.map(|pivot| (pivot, equation)));
        pivot.is_some() || !equation.constant
    }

    pub fn rank(&self) -> usize {
        self.0.len()
    }

    /// The solution that agrees with `free` wherever there is a choice.
    pub fn solve(&self, free: Bits) -> Bits {
        self.0.iter().rev().fold(free, |solution, (pivot, equation)| {
            let is_odd = (solution & equation.variables).ones().count() % 2 == 1;
            if is_odd == equation.constant { solution } else { solution ^ Bits::unit(*pivot) }
        })
    }
}
