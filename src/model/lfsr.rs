//! The twin of the LFSR, which takes its steps one at a time.

use super::Logic;
use crate::gf2::{Feedback, Form};
use crate::hw;

/// The flip-flops and the feedback of an LFSR or a MISR.
#[derive(Clone, Debug)]
pub(super) struct Register {
    feedback: Feedback,
    /// Bit 0 first.
    pub state: Vec<Logic>,
}

impl Register {
    pub fn unknown(feedback: &Feedback) -> Self {
        Self { feedback: feedback.clone(), state: vec![Logic::Unknown; feedback.width() as usize] }
    }

    pub fn shift(&mut self, scan_in: Logic) {
        self.state.remove(0);
        self.state.push(scan_in);
    }

    /// Moves every bit up, with feedback, and returns the one that leaves.
    pub fn step(&mut self) -> Logic {
        let state = &mut self.state;
        let top = state.len() - 1;
        let leaving = state[top];
        let taps = self.feedback.polynomial.taps().iter().map(|&tap| tap as usize);
        match self.feedback.form {
            Form::Internal => {
                state.insert(0, Logic::Zero);
                taps.for_each(|tap| state[tap] = state[tap] ^ leaving);
            }
            Form::External => {
                let parity = taps.fold(Logic::Zero, |parity, tap| parity ^ state[top - tap]);
                state.insert(0, parity);
            }
        }
        state.pop();
        leaving
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Lfsr {
    register: Register,
    bits: u32,
    seed: Vec<Logic>,
}

impl Lfsr {
    /// As at power-up: unknown until it is reset or shifted full.
    pub fn new(lfsr: &hw::lfsr::Lfsr) -> Self {
        let seed = lfsr.seed.iter().map(|&bit| bit.into()).collect();
        Self { register: Register::unknown(&lfsr.feedback), bits: lfsr.bits, seed }
    }

    pub fn reset(&mut self) {
        self.register.state.clone_from(&self.seed);
    }

    pub fn shift(&mut self, scan_in: Logic) {
        self.register.shift(scan_in);
    }

    pub fn scan_out(&self) -> Logic {
        self.register.state[0]
    }

    /// An enabled clock. Returns `data` as it was before the edge.
    pub fn step(&mut self) -> Vec<Logic> {
        (0..self.bits).map(|_| self.register.step()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gf2::{Polynomial, Sum, SymbolicRegister};
    use crate::random::Random;

    #[test]
    fn the_model_and_the_equations_agree() {
        let mut random = Random::new(1);
        for form in [Form::Internal, Form::External] {
            for (width, bits) in [(2, 1), (2, 7), (8, 3), (33, 33), (256, 300)] {
                let feedback = Feedback { polynomial: Polynomial::primitive(width).unwrap(), form };
                let seed: Vec<bool> = (0..width).map(|i| i == 0 || random.bit()).collect();
                let value = |sum: &Sum| {
                    Logic::from(
                        (0..width).filter(|&i| sum.has(i) && seed[i as usize]).count() % 2 == 1,
                    )
                };
                let block = hw::lfsr::Lfsr { feedback, bits, seed: seed.clone() };
                let mut equations = SymbolicRegister::new(&block.feedback);
                let mut model = Lfsr::new(&block);
                assert_eq!(model.scan_out(), Logic::Unknown);
                model.reset();
                for _ in 0..5 {
                    let data: Vec<Logic> = (0..bits).map(|_| value(&equations.step())).collect();
                    assert_eq!(model.step(), data);
                }
                for stage in &equations.stages {
                    assert_eq!(model.scan_out(), value(stage));
                    model.shift(Logic::Unknown);
                }
                assert_eq!(model.scan_out(), Logic::Unknown);
            }
        }
    }

    /// The textbook's `1 + x + x^4` numbers its terms by delay, so it is our reciprocal.
    #[test]
    fn the_textbook_register_runs_through_its_fifteen_states() {
        let feedback = Feedback { polynomial: "4,3,0".parse().unwrap(), form: Form::External };
        let seed = vec![false, false, false, true];
        let mut model = Lfsr::new(&hw::lfsr::Lfsr { feedback, bits: 1, seed });
        model.reset();
        let states =
            "0001 1000 1100 1110 1111 0111 1011 0101 1010 1101 0110 0011 1001 0100 0010 0001";
        for state in states.split(' ') {
            let state: Vec<Logic> = state.chars().map(|bit| (bit == '1').into()).collect();
            assert_eq!(model.register.state, state);
            model.step();
        }
    }
}
