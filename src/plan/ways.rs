//! The ways to run a test: for each width that is worth having, its steps, power and flip-flops.

use std::collections::HashMap;

use index_vec::IndexVec;

use super::domains::{Designer, allowance, domains_draw, shift_cycles};
use super::power::draw;
use super::schedule::Pace;
use super::wrapper::{Balance, Shifted, is_round};
use super::{Cadence, CaptureWindow, Converter, PlannedTest, ScanLengths};
use crate::soc::{Core, Soc, Test, TestId, TestKind};
use crate::units::Rate;

/// Beyond this many wires, a core with domains is designed for only four widths in each doubling.
const EVERY_WIDTH: u32 = 128;

/// A test at one width, before a rate is chosen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Way {
    pub width: u32,
    pub steps: u64,
    /// What the steps are made of. It has no latency.
    pub pace: Pace,
    /// At the tester's rate, in the unit of [`draw`].
    pub power: u128,
    /// Those of its converter.
    pub flip_flops: u64,
    /// The chains that its decoder feeds.
    pub decoded: Option<u32>,
}

impl Way {
    /// Of a test whose steps are not told apart.
    pub fn plain(test: &Test, width: u32, steps: u64) -> Self {
        let pace = Pace { latency: 0, first: 0, each: 0, last: steps };
        Self {
            width,
            steps,
            pace,
            power: draw(test.power, Rate::TESTER),
            flip_flops: 0,
            decoded: None,
        }
    }

    fn shifted(test: &Test, width: u32, cadence: Cadence) -> Self {
        let Cadence { load, shifts, captures, unload } = cadence;
        let pace =
            Pace { latency: 0, first: load + captures, each: shifts + captures, last: unload };
        Self { pace, ..Self::plain(test, width, cadence.steps(test.kind.units())) }
    }

    fn self_test(test: &Test) -> Self {
        Self::shifted(test, 0, Cadence { load: 0, shifts: 0, captures: 1, unload: 0 })
    }

    fn converted(core: &Core, test: &Test, wires: u32, cycles: u64) -> Self {
        let converter = Converter::of(core, wires).expect("only a mega-core has such a test");
        let way = Self::plain(test, wires, converter.steps(cycles));
        Self { flip_flops: converter.flip_flops(), ..way }
    }

    fn with_domains(self, core: &Core, dividers: impl Iterator<Item = u32>) -> Self {
        Self { power: self.power + domains_draw(core, dividers), ..self }
    }

    /// Of the whole test, with the wires, the chains and the virtual cores of `layout`.
    pub fn of(soc: &Soc, core: &Core, test: &Test, layout: &PlannedTest) -> Self {
        let width = layout.wires.len() as u32;
        match test.kind {
            TestKind::Mega { cycles } => Self::converted(core, test, width, cycles.0),
            TestKind::SelfTest { .. } => Self::self_test(test),
            TestKind::Scan { .. } if layout.codec.selective => {
                let steps = layout.stimuli(core, test).map_or(0, |stimuli| stimuli.steps());
                Self::decoded(test, width, layout.chains.len() as u32, steps)
            }
            TestKind::Scan { .. } | TestKind::Random { .. } | TestKind::MultiFrequency { .. } => {
                Self::shifted(test, width, Cadence::of_whole(soc, core, test, layout))
                    .with_domains(core, layout.virtual_cores.iter().map(|it| it.divider))
            }
        }
    }
}

/// Both lists go from narrow to wide.
pub(super) struct Ways {
    /// With the chains that we build.
    pub real: Vec<Way>,
    /// No chains do better than one of these, not even those of an edited lock file.
    pub ideal: Vec<Way>,
}

impl Ways {
    fn exactly(ways: Vec<Way>) -> Self {
        Self { real: ways.clone(), ideal: ways }
    }
}

/// Of each test, up to `widest` wires, unless they are `given`.
pub(super) fn of_core(
    soc: &Soc,
    core: &Core,
    widest: u32,
    given: impl Fn(TestId) -> Option<Ways>,
) -> IndexVec<TestId, Ways> {
    let mut tables = HashMap::new();
    let mut designers = HashMap::new();
    let balanced = |test: &Test, table: &[Balance]| {
        let ways = |lengths: fn(&Balance) -> ScanLengths| {
            let way = |balance: &Balance| {
                Way::shifted(test, balance.width, Cadence::of_lengths(core, test, lengths(balance)))
            };
            table.iter().map(way).collect()
        };
        Ways { real: ways(|it| it.lengths), ideal: ways(|it| it.lower_bound) }
    };
    let mut of_test = |test: &Test| match test.kind {
        TestKind::Scan { uses_chains, .. } => {
            let table = tables.entry((uses_chains, test.is_two_pattern)).or_insert_with(|| {
                let shifted = Shifted::of_test(core, test);
                let pinned = core.width.map(|width| vec![shifted.balance(width)]);
                pinned.unwrap_or_else(|| shifted.balances(widest, soc.tam.width))
            });
            balanced(test, table)
        }
        TestKind::Random { .. } => {
            let balance = Shifted::of(core, true).balance(bist_chains(core));
            balanced(test, &[Balance { width: 0, ..balance }])
        }
        TestKind::MultiFrequency { .. } => {
            let allowance = allowance(soc, test);
            let designer =
                designers.entry(allowance).or_insert_with(|| Designer::new(core, allowance));
            multi_frequency(soc, core, test, designer)
        }
        TestKind::Mega { cycles } => {
            let widths = core.width.map_or(1..=most_wires(core).min(widest), |it| it..=it);
            Ways::exactly(widths.map(|it| Way::converted(core, test, it, cycles.0)).collect())
        }
        TestKind::SelfTest { .. } => Ways::exactly(vec![Way::self_test(test)]),
    };
    core.tests
        .iter_enumerated()
        .map(|(id, test)| given(id).unwrap_or_else(|| of_test(test)))
        .collect()
}

/// A way for each shift time. That is what a wrapper is designed for, so a way with less of it replaces
/// any narrower one that ends no later only by its stagger.
fn multi_frequency(soc: &Soc, core: &Core, test: &Test, designer: &mut Designer) -> Ways {
    let captures = CaptureWindow::of(soc, core).cycles;
    let (narrowest, widest) = core.width.map_or((1, soc.tam.width), |width| (width, width));
    let floor = designer.bound(widest);
    let mut ways = Ways::exactly(Vec::new());
    let (mut passed_over, mut shortest) = (narrowest, u64::MAX);
    for width in
        (narrowest..=widest).filter(|&it| it <= EVERY_WIDTH || is_round(it) || it == widest)
    {
        let from = std::mem::replace(&mut passed_over, width + 1);
        let Some((bound, design)) = designer.bound(width).zip(designer.design(width)) else {
            continue;
        };
        let shifts = bound.max(1);
        let cadence = Cadence { load: shifts, shifts, captures, unload: shifts };
        let slowest = core.domains.iter().map(|domain| *domain.dividers.end());
        ways.ideal.push(Way::shifted(test, from, cadence).with_domains(core, slowest));

        let time = shift_cycles(design.iter().copied());
        if time < shortest {
            shortest = time;
            let way =
                Way::shifted(test, width, Cadence::of_domains(design.iter().copied(), captures));
            ways.real.retain(|narrower| narrower.steps > way.steps);
            let dividers = design.iter().map(|(domain, _)| domain.divider);
            ways.real.push(way.with_domains(core, dividers));
        }
        if floor == Some(shortest) {
            break;
        }
    }
    ways
}

pub(super) fn bist_chains(core: &Core) -> u32 {
    core.bist.as_ref().expect("a core with a random test has a BIST").chains
}

/// The most that a test of `core` can take, on any TAM.
pub(super) fn most_wires(core: &Core) -> u32 {
    core.width.or(core.mega.as_ref().map(|mega| mega.width)).unwrap_or(u32::MAX)
}
