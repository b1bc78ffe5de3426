//! The twin of the signature register.

use super::Logic;
use super::lfsr::Register;
use crate::hw;

#[derive(Clone, Debug)]
pub(crate) struct Misr {
    register: Register,
    bits_per_step: usize,
}

impl Misr {
    /// As at power-up: unknown until it is reset or shifted full.
    pub fn new(misr: &hw::misr::Misr) -> Self {
        let bits_per_step = if misr.serial { 1 } else { misr.inputs as usize };
        Self { register: Register::unknown(&misr.feedback), bits_per_step }
    }

    pub fn reset(&mut self) {
        self.register.state.fill(Logic::Zero);
    }

    pub fn shift(&mut self, scan_in: Logic) {
        self.register.shift(scan_in);
    }

    pub fn scan_out(&self) -> Logic {
        self.register.state[0]
    }

    /// An enabled clock, with a bit for each input.
    pub fn step(&mut self, data: &[Logic]) {
        for word in data.chunks(self.bits_per_step) {
            self.register.step();
            for (stage, &bit) in self.register.state.iter_mut().zip(word) {
                *stage = *stage ^ bit;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;
    use crate::gf2::{Feedback, Form, Polynomial};
    use crate::random::Random;

    /// Resets the model, clocks the `data` in and shifts the signature out.
    fn signature(block: &hw::misr::Misr, data: &[bool]) -> BigUint {
        let mut model = Misr::new(block);
        model.reset();
        let data: Vec<Logic> = data.iter().map(|&bit| bit.into()).collect();
        data.chunks(block.inputs as usize).for_each(|word| model.step(word));
        let mut signature = BigUint::ZERO;
        for index in 0..block.feedback.width() {
            signature.set_bit(index.into(), model.scan_out().known().unwrap());
            model.shift(Logic::Unknown);
        }
        signature
    }

    fn remainder(mut dividend: BigUint, polynomial: &Polynomial) -> BigUint {
        let divisor: BigUint = polynomial.exponents().iter().map(|e| BigUint::from(1u8) << e).sum();
        while let Some(excess) = dividend.bits().checked_sub(divisor.bits()) {
            dividend ^= &divisor << excess;
        }
        dividend
    }

    fn internal(width: u32, inputs: u32) -> hw::misr::Misr {
        let polynomial = Polynomial::primitive(width).unwrap();
        hw::misr::Misr::new(Feedback { polynomial, form: Form::Internal }, inputs)
    }

    #[test]
    fn the_signature_is_the_remainder() {
        let mut random = Random::new(2);
        for (width, inputs) in [(2, 1), (2, 2), (16, 5), (65, 65), (256, 256)] {
            for serial in [false, true] {
                let block = hw::misr::Misr { serial, ..internal(width, inputs) };
                let data: Vec<bool> = (0..inputs * 40).map(|_| random.bit()).collect();
                let words = data.chunks(if serial { 1 } else { inputs as usize });
                let message = words.fold(BigUint::ZERO, |message, word| {
                    let digits: Vec<u8> = word.iter().map(|&bit| bit.into()).collect();
                    (message << 1) ^ BigUint::from_radix_le(&digits, 2).unwrap()
                });
                assert_eq!(
                    signature(&block, &data),
                    remainder(message, &block.feedback.polynomial)
                );
            }
        }
    }

    #[test]
    fn the_textbook_streams_differ_by_their_error_polynomial() {
        let of = |stream: &str| {
            signature(&internal(16, 1), &Vec::from_iter(stream.chars().map(|bit| bit == '1')))
        };
        assert_eq!(of("10111"), BigUint::from(16u8 + 4 + 2 + 1));
        assert_eq!(of("11101"), BigUint::from(16u8 + 8 + 4 + 1));
        assert_eq!(of("10111") ^ of("11101"), of("01010"));
    }

    /// Of the 2^m - 1 errors in m bits, n stages miss 2^(m-n) - 1: 16 stages catch 99.998%.
    #[test]
    fn aliasing_is_as_published() {
        for form in [Form::Internal, Form::External] {
            let mut block = internal(16, 1);
            block.feedback.form = form;
            let stream = |error: u32| Vec::from_iter((0..18).map(|bit| error >> bit & 1 == 1));
            let missed = (1..1 << 18).filter(|&e| signature(&block, &stream(e)) == BigUint::ZERO);
            assert_eq!(missed.count(), 3);
        }
    }
}
