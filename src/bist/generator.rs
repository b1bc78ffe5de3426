//! The register that makes the bits, and the XOR network that spreads them over the channels.

use foldhash::{HashSet, HashSetExt};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::hookup::{Cell, Hookup};
use super::options::{GeneratorKind, MOST_PATTERNS, Options, Scheme};
use crate::diagnostic::Diagnostic;
use crate::gf2::linear::{Affine, Bits, Equations, Matrix, Recurrence};
use crate::gf2::{Feedback, Polynomial};
use crate::netlist::Netlist;
use crate::random::Random;

const SEPARATION: u64 = 1024;
/// The steps that the check of the usual separation may take.
const SEPARATION_STEPS: u64 = 1 << 22;
/// After so many channels in a row have been refused, the next get one more tap.
const PATIENCE: usize = 24;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Generator {
    /// With several feedbacks, all are of the internal form.
    Lfsr(Vec<Feedback>),
    /// See [`Recurrence::cellular`].
    Cellular(Vec<bool>),
    /// So many bits of the number of the round.
    Counter(usize),
}

/// For each output, the stages whose XOR it is.
pub(crate) type Shifter = Vec<Vec<usize>>;

impl Generator {
    /// One with a period of 2^`width` - 1.
    pub(super) fn new(
        width: u32,
        options: &Options,
        random: &mut Random,
    ) -> Result<Self, Diagnostic> {
        let width = options.width.unwrap_or(width);
        if options.generator == Some(GeneratorKind::Cellular) {
            loop {
                let rules = (0..width).map(|_| random.bit()).collect_vec();
                if Polynomial::of_automaton(&rules).is_some_and(|it| it.is_primitive()) {
                    return Ok(Self::Cellular(rules));
                }
            }
        }
        let polynomial = options.polynomial()?.or(Polynomial::primitive(width));
        let form = options.form.unwrap_or_default();
        Ok(Self::Lfsr(
            polynomial.map(|polynomial| Feedback { polynomial, form }).into_iter().collect(),
        ))
    }

    pub fn width(&self) -> usize {
        match self {
            Self::Lfsr(feedbacks) => feedbacks[0].width() as usize,
            Self::Cellular(rules) => rules.len(),
            Self::Counter(width) => *width,
        }
    }

    /// One for each polynomial.
    pub fn recurrences(&self) -> Vec<Recurrence> {
        match self {
            Self::Lfsr(feedbacks) => feedbacks.iter().map(Recurrence::of).collect(),
            Self::Cellular(rules) => vec![Recurrence::cellular(rules)],
            Self::Counter(_) => Vec::new(),
        }
    }

    pub fn describe(&self) -> String {
        match self {
            Self::Lfsr(all) if all.len() == 1 => format!("LFSR {}", all[0].polynomial),
            Self::Lfsr(all) => format!("LFSR of {} bits, {} polynomials", self.width(), all.len()),
            Self::Cellular(rules) => format!("cellular automaton of {} cells", rules.len()),
            Self::Counter(width) => format!("counter of {width} bits"),
        }
    }

    /// A phase shifter and its separation: no output gives what another does fewer steps later.
    pub(super) fn shifter(
        &self,
        outputs: usize,
        least: usize,
        wanted: Option<u32>,
        random: &mut Random,
    ) -> Result<(Shifter, u64), Diagnostic> {
        let (width, count) = (self.width(), outputs.max(1) as u64);
        let period = u64::MAX >> 64_usize.saturating_sub(width);
        let usual = SEPARATION.min(SEPARATION_STEPS / count).max(least as u64);
        let separation = wanted.map_or(usual.min(period / count / 2).max(1), u64::from);
        let step = self.recurrences()[0].transposed();
        let (mut ends, mut shifter) = (HashSet::new(), Shifter::new());
        let (mut taps, mut refused) = (3.min(width - 1), 0);
        while shifter.len() < outputs {
            if refused > PATIENCE * width.max(16) || period / count < separation {
                let message = format!(
                    "a generator of {width} stages has no {outputs} channels that lie {separation} cycles apart"
                );
                return Err(Diagnostic::error("separation", message)
                    .help("raise `width`, or lower `separation`"));
            }
            let mut first = Bits::default();
            while first.ones().count() < taps {
                first = first | Bits::unit(random.below(width));
            }
            if taps > width / 2 && refused > 0 {
                first = Bits::random(width, random);
            }
            match stretch(&step, first, separation, &ends) {
                Some(last) => {
                    ends.extend([first, last]);
                    shifter.push(first.ones().collect());
                    refused = 0;
                }
                None => {
                    refused += 1;
                    taps = width.min(taps + usize::from(refused % PATIENCE == 0));
                }
            }
        }
        Ok((shifter, separation))
    }

    /// Whether one output of a phase shifter keeps its `separation` from the others.
    pub(super) fn is_apart(&self, shifter: &Shifter, output: usize, separation: u64) -> bool {
        let step = self.recurrences()[0].transposed();
        let mut firsts = shifter.iter().map(|taps| taps.iter().copied().collect()).collect_vec();
        let (own, jump) = (firsts.swap_remove(output), step.power(separation - 1));
        let ends = firsts.into_iter().flat_map(|first| [first, jump.apply(first)]).collect();
        stretch(&step, own, separation, &ends).is_some()
    }

    /// A counter, and sums of its bits that take every value on all channels, or on those of each cone.
    pub(super) fn counter(
        hookup: &Hookup,
        netlist: &Netlist,
        scheme: Scheme,
    ) -> Result<(Self, Shifter), Diagnostic> {
        let (inputs, most) = (hookup.members[0].inputs, MOST_PATTERNS.ilog2() as usize);
        let channel = |cell: &Cell| match *cell {
            Cell::FlipFlop(id) => inputs + id,
            Cell::Input(number) | Cell::Output(number) => number,
        };
        let cones = match scheme {
            Scheme::Exhaustive => vec![(0..hookup.channels).collect_vec()],
            _ => (super::cluster::cones(netlist).iter())
                .map(|cone| cone[1..].iter().map(channel).sorted().collect_vec())
                .unique()
                .collect(),
        };
        let widest = cones.iter().map(Vec::len).max().unwrap_or(0).max(1);
        let found = (widest..=most).find_map(|width| {
            Some((Self::Counter(width), independent_sums(&cones, hookup.channels, width)?))
        });
        found.ok_or_else(|| {
            let name = &netlist.name;
            let (what, cure) = match scheme {
                Scheme::Exhaustive => (format!("`{name}`"), "a pseudo-exhaustive or a hybrid test"),
                _ => (format!("the widest cone of `{name}`"), "a hybrid test"),
            };
            let message = format!(
                "{what} has {widest} inputs and flip-flops: too many for 2^{most} patterns"
            );
            Diagnostic::error("too_large", message).help(format!("ask for {cure}"))
        })
    }
}

/// The last of the sums that an output is in `length` steps, unless it meets one of `ends`. Two stretches of
/// one length overlap only if one holds an end of the other.
fn stretch(step: &Matrix, first: Bits, length: u64, ends: &HashSet<Bits>) -> Option<Bits> {
    let mut sums = itertools::iterate(first, |&sum| step.apply(sum)).take(length as usize);
    sums.try_fold(first, |_, sum| (!ends.contains(&sum)).then_some(sum))
}

/// Sums of few of `width` bits that are linearly independent within each cone.
fn independent_sums(cones: &[Vec<usize>], channels: usize, width: usize) -> Option<Shifter> {
    let mut cones_of = vec![Vec::new(); channels];
    for (index, cone) in cones.iter().enumerate() {
        cone.iter().for_each(|&channel| cones_of[channel].push(index));
    }
    let (mut spans, mut shifter) =
        (vec![Equations::default(); cones.len()], vec![vec![]; channels]);
    for channel in (0..channels).sorted_by_key(|&it| std::cmp::Reverse(cones_of[it].len())) {
        let sums = (1..=width.min(4)).flat_map(|terms| (0..width).combinations(terms));
        let mut sums =
            sums.map(|it| Affine { variables: it.into_iter().collect(), constant: false });
        let is_new = |sum: Affine, cone: usize| !spans[cone].reduce(sum).variables.is_zero();
        let sum = sums.find(|&sum| cones_of[channel].iter().all(|&cone| is_new(sum, cone)))?;
        for &cone in &cones_of[channel] {
            spans[cone].add(sum);
        }
        shifter[channel] = sum.variables.ones().collect();
    }
    Some(shifter)
}
