//! What a user can ask of a self-test: the flags of `socdft bist`, and the keys under `logic_bist`.

use clap::{ValueEnum, value_parser};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::diagnostic::Diagnostic;
use crate::gf2::{Form, Polynomial};
use crate::units::Power;

pub(super) const MOST_PATTERNS: u64 = 1 << 24;
const MOST_BITS: u64 = 1_000_000_000_000_000;

macro_rules! choice {
    ($name:ident { $($variants:tt)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, ValueEnum)]
        #[serde(rename_all = "snake_case")]
        #[value(rename_all = "snake_case")]
        pub(crate) enum $name { $($variants)* }
    };
}

choice!(Scheme {
    /// Pseudorandom patterns alone
    Random,
    /// Pseudorandom patterns, and then weighted ones
    Weighted,
    /// Every value of all inputs and flip-flops
    Exhaustive,
    /// Every value of the inputs of each cone
    #[value(alias = "pseudo-exhaustive")]
    PseudoExhaustive,
    /// Pseudorandom patterns, and then stored ones
    Hybrid,
    /// One hybrid test for several cores at once
    Broadcast,
    /// Pseudorandom patterns, and then computed seeds
    Reseeding,
    /// Pseudorandom patterns in which logic inverts some bits
    #[value(alias = "bit-flipping")]
    BitFlipping,
    /// Many seeds, each with only the chains that it needs
    #[value(alias = "low-power")]
    LowPower,
});

choice!(Application {
    /// Shift each pattern through chains (STUMPS)
    #[value(alias = "per-scan")]
    PerScan,
    /// A pattern in every cycle, with the flip-flops bypassed
    #[value(alias = "per-clock")]
    PerClock,
});

choice!(GeneratorKind {
    /// A linear feedback shift register
    Lfsr,
    /// A cellular automaton of rules 90 and 150
    Cellular,
});

choice!(Launch {
    /// A capture
    Capture,
    /// A shift
    Shift,
    /// A capture and then a shift
    #[value(alias = "capture-shift")]
    CaptureShift,
    /// A shift and then a capture
    #[value(alias = "shift-capture")]
    ShiftCapture,
});

/// A self-test that is generated for the core's netlist.
#[derive(Clone, Debug, Deserialize, JsonSchema, clap::Args)]
#[serde(deny_unknown_fields)]
pub(crate) struct Options {
    /// Which patterns it applies.
    #[arg(long, value_name = "KIND")]
    pub scheme: Scheme,
    /// With `broadcast`: the core whose self-test drives this one.
    #[arg(skip)]
    pub source: Option<String>,
    /// How a pattern reaches the logic. By default per_scan.
    #[arg(long, value_name = "KIND")]
    #[arg(help_heading = "Chains")]
    pub apply: Option<Application>,
    /// What launches a transition. By default nothing, for a test of stuck-at faults.
    #[arg(long, value_name = "KIND")]
    pub launch: Option<Launch>,
    /// The chains of the self-test. By default one for 8 cells, and at most 32.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=4096))]
    #[arg(help_heading = "Chains")]
    #[schemars(range(min = 1, max = 4096))]
    pub chains: Option<u32>,
    /// Whether each input and output gets a cell in a chain.
    #[arg(long)]
    #[arg(help_heading = "Chains")]
    #[serde(default)]
    pub port_cells: bool,
    /// Whether the cells of a cone go into few chains. By default if chains are gated.
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    #[arg(help_heading = "Chains")]
    pub cluster: Option<bool>,
    /// The pseudorandom patterns of each seed. In a hybrid test, the most.
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=MOST_PATTERNS))]
    #[arg(help_heading = "Generator")]
    #[schemars(range(min = 1, max = MOST_PATTERNS))]
    pub patterns: Option<u64>,
    /// The seeds of the pseudorandom patterns. By default 1, and 200 for low_power.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=4096))]
    #[arg(help_heading = "Generator")]
    #[schemars(range(min = 1, max = 4096))]
    pub seeds: Option<u32>,
    /// The most sets of weights. By default none, and 4 for a weighted test.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(0..=256))]
    #[arg(help_heading = "Generator")]
    #[schemars(range(max = 256))]
    pub weights: Option<u32>,
    /// What makes the pseudorandom bits. By default lfsr.
    #[arg(long, value_name = "KIND")]
    #[arg(help_heading = "Generator")]
    pub generator: Option<GeneratorKind>,
    /// The generator's stages. By default 32 or 64, or what reseeding needs.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(2..=256))]
    #[arg(help_heading = "Generator")]
    #[schemars(range(min = 2, max = 256))]
    pub width: Option<u32>,
    /// The LFSR's feedback, as in "x^4 + x + 1". It must be primitive.
    #[arg(long, value_name = "TERMS")]
    #[arg(help_heading = "Generator")]
    pub polynomial: Option<String>,
    /// Where the LFSR's XOR gates sit. By default internal.
    #[arg(long, value_name = "KIND")]
    #[arg(help_heading = "Generator")]
    pub form: Option<Form>,
    /// The least cycles by which any two channels of the phase shifter lie apart.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1 << 20))]
    #[arg(help_heading = "Generator")]
    #[schemars(range(min = 1, max = 1 << 20))]
    pub separation: Option<u32>,
    /// The stages of the signature register. By default 32 or 64.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(4..=256))]
    #[arg(help_heading = "Signature")]
    #[schemars(range(min = 4, max = 256))]
    pub misr_width: Option<u32>,
    /// The most signatures that are compared before the last.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(0..=64))]
    #[arg(help_heading = "Signature")]
    #[schemars(range(max = 64))]
    pub checks: Option<u32>,
    /// In a hybrid test: what a stored byte costs, in pseudorandom patterns. By default 1.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    #[arg(help_heading = "Stored patterns")]
    #[schemars(range(min = 1, max = 1_000_000))]
    pub byte_cost: Option<u32>,
    /// In a hybrid test: the most bits of stored patterns. The test is then made shortest.
    #[arg(long, value_name = "BITS")]
    #[arg(help_heading = "Stored patterns")]
    #[schemars(range(max = MOST_BITS))]
    pub stored_pattern_limit: Option<u64>,
    /// With reseeding: the most polynomials. By default 16.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=64))]
    #[arg(help_heading = "Stored patterns")]
    #[schemars(range(min = 1, max = 64))]
    pub polynomials: Option<u32>,
    /// With reseeding: the patterns of each computed seed. By default 8.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=64))]
    #[arg(help_heading = "Stored patterns")]
    #[schemars(range(min = 1, max = 64))]
    pub window: Option<u32>,
    /// Whether only the chains that each seed needs are clocked, as with low_power.
    #[arg(long)]
    #[arg(help_heading = "Power")]
    #[serde(default)]
    pub gate_chains: bool,
    /// Whether the chains stop during the patterns that detect nothing new.
    #[arg(long)]
    #[arg(help_heading = "Power")]
    #[serde(default)]
    pub suppress: bool,
    /// The least cycles of a shift. By default 1.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1024))]
    #[arg(help_heading = "Power")]
    #[schemars(range(min = 1, max = 1024))]
    pub divider: Option<u32>,
    /// The most that the test may draw. Each seed shifts as slowly as that takes.
    #[arg(long, value_name = "P")]
    #[arg(help_heading = "Power")]
    #[schemars(with = "Option<f64>")]
    pub power_limit: Option<String>,
    /// What it draws with no chain clocked. By default 0.
    #[arg(long, value_name = "P")]
    #[arg(help_heading = "Power")]
    #[schemars(with = "Option<f64>")]
    pub base_power: Option<String>,
    /// The seed of all random choices. By default 1.
    #[arg(long, value_name = "N")]
    #[schemars(range(max = u64::MAX))]
    pub seed: Option<u64>,
    /// The work of the searches, as a multiple of the usual; 0 spares needless proofs. By default 1.
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(0..=100))]
    #[schemars(range(max = 100))]
    pub effort: Option<u32>,
}

impl Scheme {
    pub fn is_hybrid(self) -> bool {
        matches!(self, Self::Hybrid | Self::Broadcast)
    }

    pub(super) fn counts(self) -> bool {
        matches!(self, Self::Exhaustive | Self::PseudoExhaustive)
    }

    pub(super) fn words(self) -> String {
        self.to_possible_value().map_or(String::new(), |it| it.get_name().replace('_', " "))
    }
}

impl Options {
    /// The keys that are given, besides `scheme` and `source`.
    pub fn given(&self) -> Vec<&'static str> {
        macro_rules! given {
            ($($key:ident)*; $($flag:ident)*) => {
                [$((stringify!($key), self.$key.is_some()),)* $((stringify!($flag), self.$flag)),*]
            };
        }
        let keys = given!(
            apply launch chains cluster patterns seeds weights generator width polynomial form
            separation misr_width checks byte_cost stored_pattern_limit polynomials window divider
            power_limit base_power seed effort; port_cells gate_chains suppress
        );
        keys.into_iter().filter(|(_, is_given)| *is_given).map(|(key, _)| key).collect()
    }

    /// Refuses what does not go together.
    pub fn check(&self) -> Result<(), Diagnostic> {
        let scheme = self.scheme;
        let (with_scheme, given) = (format!("the scheme {}", scheme.words()), self.given());
        let is_cellular = self.generator == Some(GeneratorKind::Cellular);
        let has_polynomials = self.polynomials.is_some_and(|count| count > 1);
        let rules: [(bool, &str, &str); 10] = [
            (!scheme.is_hybrid(), "byte_cost stored_pattern_limit", &with_scheme),
            (scheme != Scheme::Reseeding, "polynomials window", &with_scheme),
            (scheme.is_hybrid() || scheme == Scheme::BitFlipping, "seeds weights", &with_scheme),
            (
                scheme == Scheme::Broadcast,
                "gate_chains suppress power_limit base_power",
                &with_scheme,
            ),
            (
                scheme.counts(),
                "patterns seeds weights generator width polynomial form separation",
                &with_scheme,
            ),
            (scheme.counts() && self.apply == Some(Application::PerScan), "apply", &with_scheme),
            (
                self.is_per_clock(),
                "launch chains port_cells cluster gate_chains",
                "a test per clock",
            ),
            (is_cellular, "polynomial form polynomials", "a cellular automaton"),
            (self.stored_pattern_limit.is_some(), "byte_cost", "`stored_pattern_limit`"),
            (has_polynomials && self.form == Some(Form::External), "form", "several polynomials"),
        ];
        for (_, keys, with) in rules.into_iter().filter(|rule| rule.0) {
            if let Some(key) = keys.split(' ').find(|key| given.contains(key)) {
                let message = format!("`{key}` does not go with {with}");
                return Err(Diagnostic::error("conflicting_keys", message).help("remove it"));
            }
        }
        self.polynomial()?;
        self.powers().map(drop)
    }

    pub(super) fn polynomial(&self) -> Result<Option<Polynomial>, Diagnostic> {
        let Some(text) = &self.polynomial else { return Ok(None) };
        let refuse = |fault: &str, help: String| {
            Diagnostic::error("invalid_polynomial", format!("`{text}` {fault}")).help(help)
        };
        let polynomial: Polynomial =
            text.parse().map_err(|help| refuse("is not a feedback polynomial", help))?;
        let degree = polynomial.degree();
        if self.width.is_some_and(|width| width != degree) {
            return Err(refuse("does not have the degree `width`", "leave one of them out".into()));
        }
        if !polynomial.is_primitive() {
            return Err(refuse("is not primitive", format!("give a `width` of {degree} instead")));
        }
        Ok(Some(polynomial))
    }

    /// The base power and the limit.
    pub(super) fn powers(&self) -> Result<(Power, Option<Power>), Diagnostic> {
        let read = |text: &String| {
            text.replace('_', "").parse().map_err(|help: String| {
                Diagnostic::error("invalid_power", format!("`{text}` is not a power")).help(help)
            })
        };
        let base = self.base_power.as_ref().map(read).transpose()?;
        Ok((base.unwrap_or_default(), self.power_limit.as_ref().map(read).transpose()?))
    }

    pub fn is_per_clock(&self) -> bool {
        self.apply == Some(Application::PerClock) || self.scheme.counts()
    }

    pub(super) fn gates_chains(&self) -> bool {
        self.gate_chains || self.scheme == Scheme::LowPower
    }

    pub(super) fn patterns(&self) -> u64 {
        self.patterns.unwrap_or(match self.scheme {
            Scheme::LowPower => 1024,
            Scheme::Hybrid | Scheme::Broadcast => 32_768,
            _ => 10_000,
        })
    }

    pub(super) fn seeds(&self) -> u32 {
        self.seeds.unwrap_or(if self.scheme == Scheme::LowPower { 200 } else { 1 })
    }

    pub(super) fn weights(&self) -> u32 {
        self.weights.unwrap_or(if self.scheme == Scheme::Weighted { 4 } else { 0 })
    }

    pub(super) fn seed(&self) -> u64 {
        self.seed.unwrap_or(1)
    }

    /// At least one.
    pub(super) fn effort(&self) -> u32 {
        self.effort.unwrap_or(1).max(1)
    }
}
