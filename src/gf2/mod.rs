//! Polynomials over GF(2), and the shift registers that they describe.

/// A polynomial of degree 2 to 256 with a constant term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Polynomial(Vec<u32>);

impl Polynomial {
    pub const DEGREES: std::ops::RangeInclusive<u32> = 2..=256;

    /// The default polynomial of a degree, or `None` outside [`Self::DEGREES`].
    pub fn primitive(_degree: u32) -> Option<Self> {
        None
    }

    pub fn degree(&self) -> u32 {
        self.0[0]
    }

    pub fn is_primitive(&self) -> bool {
        false
    }
}

impl std::str::FromStr for Polynomial {
    type Err = String;

    /// Reads `x^4 + x + 1`. The error says what is wrong and what to write.
    fn from_str(text: &str) -> Result<Self, String> {
        Err(text.into())
    }
}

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
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Feedback {
    pub polynomial: Polynomial,
    pub form: Form,
}
