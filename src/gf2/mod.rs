//! Polynomials over GF(2), and the shift registers that they describe.
//!
//! A register's polynomial is its characteristic polynomial in both forms: with `x^4 + x + 1`, any
//! one bit obeys `a[t+4] = a[t+1] ^ a[t]`. A step moves every bit up, away from bit 0.

pub(crate) mod linear;
mod polynomial;
mod register;
mod residue;
mod table;

pub(crate) use polynomial::Polynomial;
pub(crate) use register::{Sum, SymbolicRegister};

/// Where a shift register's XOR gates sit.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    serde::Serialize,
    serde::Deserialize,
    schemars::JsonSchema,
    clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Form {
    /// Between the stages (Galois).
    #[default]
    Internal,
    /// In the feedback path (Fibonacci).
    External,
}

/// The feedback of an LFSR or a MISR. Its width is the polynomial's degree.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Feedback {
    pub polynomial: Polynomial,
    pub form: Form,
}

impl Feedback {
    pub fn width(&self) -> u32 {
        self.polynomial.degree()
    }
}
