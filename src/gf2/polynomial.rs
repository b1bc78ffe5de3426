//! A feedback polynomial: reading, printing, and the proof that it is primitive.

use std::fmt;

use itertools::Itertools;
use num_bigint::BigUint;

use super::residue::{Modulus, Residue};
use super::table;

/// A polynomial of degree 2 to 256 with a constant term.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Polynomial(Vec<u32>);

impl Polynomial {
    pub const DEGREES: std::ops::RangeInclusive<u32> = 2..=256;

    /// The default polynomial of a degree, or `None` outside [`Self::DEGREES`].
    pub fn primitive(degree: u32) -> Option<Self> {
        table::default_exponents(degree).map(Self)
    }

    /// The primitive pentanomials of a degree, and then its heptanomials, the lowest exponents first.
    pub fn sparse_primitives(degree: u32) -> impl Iterator<Item = Self> {
        let middles = [3, 5].into_iter().flat_map(move |terms| {
            (1..degree).flat_map(move |top| {
                (1..top).rev().combinations(terms - 1).map(move |rest| [vec![top], rest].concat())
            })
        });
        let all = middles.map(move |middle| Self([vec![degree], middle, vec![0]].concat()));
        all.filter(Self::is_primitive)
    }

    /// That of a [cellular automaton](super::linear::Recurrence::cellular), if it has a constant term.
    pub fn of_automaton(rules: &[bool]) -> Option<Self> {
        let (mut before, mut last) = (BigUint::ZERO, BigUint::from(1u8));
        for &rule in rules {
            let next = (&last << 1) ^ before ^ if rule { &last } else { &BigUint::ZERO };
            before = std::mem::replace(&mut last, next);
        }
        let exponents = (0..=rules.len() as u32).rev().filter(|&it| last.bit(it.into()));
        last.bit(0).then(|| Self(exponents.collect()))
    }

    pub fn degree(&self) -> u32 {
        self.0[0]
    }

    /// The exponents of all the terms, from the degree down to 0.
    pub fn exponents(&self) -> &[u32] {
        &self.0
    }

    /// The exponents below the degree.
    pub fn taps(&self) -> &[u32] {
        &self.0[1..]
    }

    /// Whether x has order exactly 2^n - 1. Every residue but zero is then a power of x, so the
    /// polynomial is irreducible too.
    pub fn is_primitive(&self) -> bool {
        let modulus = Modulus::new(self);
        let period = (BigUint::from(1u8) << self.degree()) - 1u8;
        let returns_after = |steps: &BigUint| modulus.power_of_x(steps) == Residue::ONE;
        returns_after(&period)
            && table::primes_of_period(self.degree()).all(|p| !returns_after(&(&period / p)))
    }
}

impl std::str::FromStr for Polynomial {
    type Err = String;

    /// Reads `x^4 + x + 1` or `4, 1, 0`. The error says what is wrong and what to write.
    fn from_str(text: &str) -> Result<Self, String> {
        const FORMS: &str = "write terms, as in `x^4 + x + 1`, or exponents, as in `4,1,0`";
        let unreadable = |word: &str| match word.trim() {
            "" => format!("a term of the polynomial is missing; {FORMS}"),
            word => format!("`{}` is not a term of a polynomial; {FORMS}", word.escape_debug()),
        };
        let text = text.trim();
        let mut exponents: Vec<u32> = if text.contains(['x', 'X', '+']) {
            text.split('+').map(|term| power(term).ok_or_else(|| unreadable(term))).try_collect()?
        } else {
            let list = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
            let words = list.unwrap_or(text).split(',').flat_map(str::split_whitespace);
            words.map(|word| word.parse().map_err(|_| unreadable(word))).try_collect()?
        };
        exponents.sort_unstable_by(|a, b| b.cmp(a));

        let degree = *exponents.first().ok_or_else(|| unreadable(""))?;
        if !Self::DEGREES.contains(&degree) {
            let (least, most) = Self::DEGREES.into_inner();
            return Err(format!("the polynomial has degree {degree}; use {least} to {most}"));
        }
        if let Some(&twice) = exponents.iter().duplicates().next() {
            return Err(format!("the polynomial has the term `{}` twice; keep one", term(twice)));
        }
        if exponents.last() != Some(&0) {
            return Err("the polynomial has no constant term; add `+ 1`, or the exponent 0".into());
        }
        Ok(Self(exponents))
    }
}

/// The exponent of `1`, `x` or `x^n`.
fn power(term: &str) -> Option<u32> {
    match term.trim() {
        "1" => Some(0),
        "x" | "X" => Some(1),
        term => term.strip_prefix(['x', 'X'])?.trim().strip_prefix('^')?.trim().parse().ok(),
    }
}

fn term(exponent: u32) -> String {
    match exponent {
        0 => "1".into(),
        1 => "x".into(),
        _ => format!("x^{exponent}"),
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.iter().copied().map(term).join(" + "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_and_exponents_read_alike() {
        for text in ["x^4 + x + 1", "1+X+X^4", " x ^ 4+x^1+x^0 ", "4,1,0", "[0, 1, 4]", "4 1 0"] {
            assert_eq!(text.parse::<Polynomial>().unwrap().to_string(), "x^4 + x + 1");
        }
    }

    #[test]
    fn a_bad_polynomial_is_told_its_fault() {
        for (text, fault) in [
            ("", "is missing"),
            ("x^4 + + 1", "is missing"),
            ("x^4 + y + 1", "`y` is not a term"),
            ("0x13", "`0x13` is not a term"),
            ("4,-1,0", "`-1` is not a term"),
            ("x^99999999999 + 1", "is not a term"),
            ("x + 1", "degree 1; use 2 to 256"),
            ("257,0", "degree 257"),
            ("x^4 + x + x + 1", "`x` twice"),
            ("4,3", "no constant term"),
        ] {
            let error = text.parse::<Polynomial>().unwrap_err();
            assert!(error.contains(fault), "{text}: {error}");
        }
    }

    #[test]
    fn every_default_is_primitive_and_has_the_fewest_terms() {
        for degree in Polynomial::DEGREES {
            let polynomial = Polynomial::primitive(degree).unwrap();
            assert_eq!(polynomial.to_string().parse(), Ok(polynomial.clone()));
            assert!(polynomial.degree() == degree && polynomial.is_primitive(), "{polynomial}");
            // Two or four terms give the factor x + 1, and a reciprocal is as primitive as its twin.
            if polynomial.0.len() != 3 {
                assert_eq!(polynomial.0.len(), 5);
                assert!(!(1..=degree / 2).any(|k| Polynomial(vec![degree, k, 0]).is_primitive()));
            }
        }
        assert_eq!([0, 1, 257].map(Polynomial::primitive), [None, None, None]);
    }

    /// There are phi(2^n - 1) / n of them.
    #[test]
    fn primitive_polynomials_are_as_many_as_published() {
        for (degree, count) in [(2, 1), (4, 2), (8, 16), (16, 2048)] {
            let all = (1..degree).rev().powerset();
            let all = all.map(|middle| Polynomial([vec![degree], middle, vec![0]].concat()));
            assert_eq!(all.filter(Polynomial::is_primitive).count(), count);
        }
        let primes = table::primes_of_period(32);
        let totient = primes.fold(BigUint::from(u32::MAX), |phi, p| phi / &p * (p - 1u8));
        assert_eq!(totient / 32u8, BigUint::from(67_108_864u32));
    }

    #[test]
    fn irreducible_is_not_enough() {
        // The fields of AES and of NIST's curve B-233, and a ring counter.
        for (text, primitive) in [("8,4,3,1,0", false), ("233,74,0", true), ("256,0", false)] {
            assert_eq!(text.parse::<Polynomial>().unwrap().is_primitive(), primitive, "{text}");
        }
    }
}
