//! What is tabulated for each degree n: a primitive polynomial, and the primes of 2^n - 1.

use std::str::FromStr;

use itertools::Itertools;
use num_bigint::BigUint;

/// The degree, the exponents, and the primes that no smaller degree has.
fn rows() -> impl Iterator<Item = (u32, &'static str, &'static str)> {
    include_str!("degrees.txt").lines().filter_map(|line| {
        let (degree, exponents, primes) = line.split(':').collect_tuple()?;
        Some((degree.parse().ok()?, exponents, primes))
    })
}

fn numbers<T: FromStr>(field: &str) -> impl Iterator<Item = T> {
    field.split_whitespace().map(|word| word.parse().ok().expect("the table holds numbers"))
}

pub(super) fn default_exponents(degree: u32) -> Option<Vec<u32>> {
    rows().find(|row| row.0 == degree).map(|(_, exponents, _)| numbers(exponents).collect())
}

/// Each prime factor of 2^degree - 1, once. It first appears at a divisor of the degree.
pub(super) fn primes_of_period(degree: u32) -> impl Iterator<Item = BigUint> {
    rows().filter(move |row| degree.is_multiple_of(row.0)).flat_map(|row| numbers(row.2))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gf2::Polynomial;

    /// The Miller-Rabin test of an odd number, to the first 20 prime bases.
    fn is_probable_prime(n: &BigUint) -> bool {
        let (one, minus_one) = (BigUint::from(1u8), n - 1u8);
        let twos = minus_one.trailing_zeros().unwrap();
        let bases = (2u32..72).filter(|base| (2..*base).all(|divisor| base % divisor != 0));
        bases.map(BigUint::from).filter(|base| base < n).all(|base| {
            let first = base.modpow(&(&minus_one >> twos), n);
            let squares = itertools::iterate(first.clone(), |value| value * value % n);
            first == one || squares.take(twos as usize).contains(&minus_one)
        })
    }

    #[test]
    fn the_factors_multiply_back() {
        for degree in Polynomial::DEGREES {
            let period = (BigUint::from(1u8) << degree) - 1u8;
            let mut product = BigUint::from(1u8);
            for prime in primes_of_period(degree) {
                product *= &prime;
                while &period % (&product * &prime) == BigUint::ZERO {
                    product *= &prime;
                }
            }
            assert_eq!(product, period, "degree {degree}");
        }
    }

    #[test]
    fn the_factors_are_prime() {
        for factor in rows().flat_map(|row| numbers::<BigUint>(row.2)) {
            assert!(is_probable_prime(&factor), "{factor}");
        }
        // 2^67 - 1 is composite, though it passes to base 2.
        assert!(!is_probable_prime(&BigUint::from((1u128 << 67) - 1)));
    }
}
