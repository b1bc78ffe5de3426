//! The figures of one core's self-test, as reports show them.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::flipping::Flips;
use super::generator::Generator;
use super::options::{Options, Scheme};
use super::program::Session;
use super::{Design, TopUpSet, estimates, power};
use crate::fault::Coverage;
use crate::gf2::linear::Bits;
use crate::verilog::Literal;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Summary {
    pub scheme: Scheme,
    /// Of the self-test alone. The faults that it does not name have a test, or were not looked into.
    #[serde(flatten)]
    pub coverage: Coverage,
    /// The further faults that patterns over the bus detect.
    pub topped_up: u64,
    /// From the generator, and from a ROM or the bus.
    pub random_patterns: u64,
    pub stored_patterns: u64,
    /// The random patterns, and the stored bytes at their cost.
    pub cost: u64,
    pub cycles: u64,
    pub sessions: u64,
    /// Those of the stored patterns, and with them all seeds, polynomials, weights and choices of chains.
    pub pattern_bits: u64,
    pub stored_bits: u64,
    pub generator: String,
    pub separation: Option<u64>,
    pub chains: u64,
    pub chain_length: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub computed_seeds: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flips: Option<Flips>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gating: Option<Gating>,
    /// The least and the most cycles of a shift.
    pub dividers: (u32, u32),
    pub signature: String,
    pub checks: u64,
    pub misr_width: u64,
    pub response_bits: u64,
    /// The chance that a faulty core has the right signature.
    pub aliasing: f64,
    /// Counts of patterns, each with the faults that so many detect.
    pub curve: Vec<(u64, u64)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Gating {
    pub applied_patterns: u64,
    /// The chains that are clocked, summed over the sessions.
    pub clocked_chains: u64,
    /// The clock pulses of all cells, and what they would be with no gate.
    pub pulses: u64,
    pub ungated_pulses: u64,
}

/// A point for each doubling, and the last.
pub(super) fn curve(firsts: &[Option<u64>], patterns: u64) -> Vec<(u64, u64)> {
    let counts = (0..).map(|power| 1 << power).take_while(|&count| count < patterns);
    let found =
        |count| (count, firsts.iter().flatten().filter(|&&first| first < count).count() as u64);
    counts.chain([patterns]).map(found).collect()
}

impl Summary {
    /// With no coverage, and nothing that only the search knows.
    pub(super) fn new(
        design: &Design,
        options: &Options,
        member: usize,
        signatures: &[Bits],
        top_up: Option<&TopUpSet>,
    ) -> Self {
        let Design { hookup, program, .. } = design;
        let (member, sessions) = (&hookup.members[member], &program.sessions);
        let total = |count: &dyn Fn(&Session) -> u64| sessions.iter().map(count).sum::<u64>();
        let in_rom = sessions
            .iter()
            .filter_map(|it| Some((it.patterns, hookup.bits(it.stored.as_ref()?.channels))));
        let over_bus = top_up.map(|set| (set.patterns.len() as u64, hookup.slots.len() as u64));
        let stored = in_rom.chain(over_bus).collect_vec();
        let pattern_bits = stored.iter().map(|(count, bits)| count * bits).sum();
        let bytes: u64 = stored.iter().map(|(count, bits)| count * bits.div_ceil(8)).sum();
        let random_patterns = total(&|it| if it.stored.is_none() { it.patterns } else { 0 });
        let (width, polynomials) = match &program.generator {
            Generator::Lfsr(all) if all.len() > 1 => (program.generator.width(), all.len()),
            Generator::Counter(_) => (0, 0),
            other => (other.width(), 0),
        };
        let table = total(&|it| {
            let seed =
                if it.stored.is_none() && it.patterns > 0 { width + polynomials.min(1) } else { 0 };
            (seed
                + it.weights.as_ref().map_or(0, |it| 3 * it.len())
                + it.chains.map_or(0, |_| hookup.chains)) as u64
        });
        let (period, shifts) = (hookup.period() as u64, hookup.shifts as u64);
        let pulses = sessions.iter().enumerate().map(|(index, it)| {
            let flush = if program.flushes(hookup, index) { shifts } else { 0 };
            power::cells(hookup, Some(it)) * (it.applied_patterns() * period + flush)
        });
        let applied_patterns = total(&Session::applied_patterns);
        let gating = (options.gates_chains() || options.suppress).then(|| Gating {
            applied_patterns,
            clocked_chains: total(&|it| {
                (0..hookup.chains).filter(|&chain| it.patterns > 0 && it.is_clocked(chain)).count()
                    as u64
            }),
            pulses: pulses.sum(),
            ungated_pulses: power::cells(hookup, None)
                * (design.ungated_patterns * period + shifts),
        });
        let misr_width = design.misr.width() as usize;
        let signature =
            signatures.last().map(|it| Literal::bits(&it.to_vec(misr_width)).to_string());
        let dividers = sessions.iter().map(|it| it.slowdown + 1).minmax().into_option();
        Self {
            scheme: options.scheme,
            coverage: Coverage::default(),
            topped_up: top_up.and_then(|set| set.detected.last().copied()).unwrap_or(0),
            random_patterns,
            stored_patterns: stored.iter().map(|(count, _)| count).sum(),
            cost: random_patterns + u64::from(options.byte_cost.unwrap_or(1)) * bytes,
            cycles: design.cycles,
            sessions: total(&|it| (it.patterns > 0).into()),
            pattern_bits,
            stored_bits: pattern_bits + table + (polynomials * width) as u64,
            generator: program.generator.describe(),
            separation: None,
            chains: member.chains.len() as u64,
            chain_length: shifts,
            computed_seeds: None,
            flips: None,
            gating,
            dividers: dividers.unwrap_or((1, 1)),
            signature: signature.unwrap_or_default(),
            checks: design.checks.len() as u64,
            misr_width: misr_width as u64,
            response_bits: applied_patterns * (member.order.len() + member.outputs) as u64,
            aliasing: 0.0,
            curve: Vec::new(),
        }
    }

    /// Computes what may not come back from the cache with all its digits.
    pub(super) fn mend(&mut self) {
        self.aliasing = estimates::aliasing(self.response_bits, self.misr_width);
    }

    /// A name and a line of text for each figure.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let Coverage { faults, detected, redundant, blocked, aborted } = self.coverage;
        let with = |count: u64, text: String| if count > 0 { text } else { String::new() };
        let coverage = format!(
            "{}: of {faults} faults {detected} detected, {redundant} redundant, {blocked} blocked, {aborted} aborted{}",
            self.coverage.percentage(),
            with(self.topped_up, format!("; the bus's patterns detect {} more", self.topped_up)),
        );
        let apart =
            self.separation.map_or(String::new(), |it| format!(", channels {it} cycles apart"));
        let cost = with(self.scheme.is_hybrid().into(), format!(", at a cost of {}", self.cost));
        let checks = with(self.checks, format!(", after {} earlier ones", self.checks));
        let (least, most) = self.dividers;
        let rows = [
            ("scheme", Some(self.scheme.words())),
            ("coverage", Some(coverage)),
            (
                "patterns",
                Some(format!(
                    "{} generated, {} stored{cost}",
                    self.random_patterns, self.stored_patterns
                )),
            ),
            ("cycles", Some(self.cycles.to_string())),
            ("source", Some(format!("{}{apart}", self.generator))),
            (
                "chains",
                (self.chains > 0)
                    .then(|| format!("{}, of at most {} cells", self.chains, self.chain_length)),
            ),
            ("sessions", (self.sessions > 1).then(|| self.sessions.to_string())),
            ("seeds", self.computed_seeds.map(|seeds| format!("{seeds} computed"))),
            (
                "flips",
                self.flips.as_ref().map(|Flips { cubes, bits, terms, literals, .. }| {
                    format!(
                        "{bits} bits for {cubes} cubes, by {terms} terms of {literals} literals"
                    )
                }),
            ),
            (
                "memory",
                Some(format!(
                    "{} bits, {} of them in patterns",
                    self.stored_bits, self.pattern_bits
                )),
            ),
            (
                "gating",
                self.gating.as_ref().map(|it| {
                    let saved = it.ungated_pulses.saturating_sub(it.pulses);
                    let share = Coverage {
                        faults: it.ungated_pulses.max(1),
                        detected: saved,
                        ..Coverage::default()
                    };
                    format!(
                        "{} patterns applied, {} of the cells' clock pulses saved",
                        it.applied_patterns,
                        share.percentage()
                    )
                }),
            ),
            (
                "divider",
                (most > 1).then(|| {
                    if least < most { format!("{least} to {most}") } else { most.to_string() }
                }),
            ),
            ("signature", Some(format!("{}{checks}", self.signature))),
            ("aliasing", Some(format!("{:.2e}", self.aliasing))),
        ];
        rows.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
    }
}
