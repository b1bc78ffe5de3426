//! A feedback shift register run on variables, which gives the XOR equations of any number of steps.

use std::ops::BitXorAssign;

use num_bigint::BigUint;

use super::{Feedback, Form};

/// The XOR of some numbered variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sum(BigUint);

impl Sum {
    pub fn variable(number: u32) -> Self {
        Self(BigUint::from(1u8) << number)
    }

    pub fn has(&self, variable: u32) -> bool {
        self.0.bit(variable.into())
    }
}

impl BitXorAssign<&Self> for Sum {
    fn bitxor_assign(&mut self, other: &Self) {
        self.0 ^= &other.0;
    }
}

pub(crate) struct SymbolicRegister<'a> {
    feedback: &'a Feedback,
    pub stages: Vec<Sum>,
}

impl<'a> SymbolicRegister<'a> {
    /// Stage i starts as variable i.
    pub fn new(feedback: &'a Feedback) -> Self {
        Self { feedback, stages: (0..feedback.width()).map(Sum::variable).collect() }
    }

    /// Takes one step, and returns what leaves the top stage.
    pub fn step(&mut self) -> Sum {
        let top = self.stages.len() - 1;
        let leaving = self.stages[top].clone();
        let taps = self.feedback.polynomial.taps().iter().map(|&tap| tap as usize);
        let mut entering = Sum::default();
        if self.feedback.form == Form::External {
            taps.clone().for_each(|tap| entering ^= &self.stages[top - tap]);
        }
        self.stages.rotate_right(1);
        self.stages[0] = entering;
        if self.feedback.form == Form::Internal {
            taps.for_each(|tap| self.stages[tap] ^= &leaving);
        }
        leaving
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gf2::Polynomial;

    /// The steps from state 1 back to it, by the equations that the RTL is printed from.
    fn period(feedback: &Feedback) -> Option<u32> {
        let mut register = SymbolicRegister::new(feedback);
        register.step();
        let rows: Vec<u32> = register.stages.iter().map(|s| (&s.0).try_into().unwrap()).collect();
        let next = |state: u32| {
            rows.iter().rev().fold(0, |next, row| next << 1 | (row & state).count_ones() & 1)
        };
        // A step is linear, so it can be looked up for each half of the state.
        let [low, high] = [0, 12].map(|at| Vec::from_iter((0..4096).map(|half| next(half << at))));
        let mut state = 1;
        (1..1 << feedback.width()).find(|_| {
            state = low[state as usize & 4095] ^ high[state as usize >> 12];
            state == 1
        })
    }

    #[test]
    fn periods_are_counted_up_to_width_24() {
        for form in [Form::Internal, Form::External] {
            for width in 2..=24 {
                let feedback = Feedback { polynomial: Polynomial::primitive(width).unwrap(), form };
                assert_eq!(period(&feedback), Some((1 << width) - 1), "{feedback:?}");
            }
            let aes = Feedback { polynomial: "8,4,3,1,0".parse().unwrap(), form };
            assert_eq!(period(&aes), Some(51));
        }
    }
}
