//! What a core asks of the chip even at its slowest: power, wires and time.

use std::ops::Add;

use super::Chip;
use super::rates::Rates;
use crate::soc::{Architecture, Core, Domain, DomainId, Tam, Test, TestKind};
use crate::spec::format;
use crate::spec::limits::{self, Total};
use crate::spec::report::Report;
use crate::spec::yaml::Span;
use crate::units::{Power, Rate};

pub(super) struct Demands<'a> {
    written: &'a format::Core,
    chip: &'a Chip<'a>,
    /// The slowest bus that the core can be on. `None` where that depends on a fault.
    slowest: Option<Rate>,
}

impl<'a> Demands<'a> {
    pub fn new(written: &'a format::Core, rates: Option<&Rates>, chip: &'a Chip<'a>) -> Self {
        let of_tam = chip.tam.map(|tam| tam.slowest).filter(|_| written.clock_domains.is_none());
        let slowest = rates.map(|rates| of_tam.unwrap_or(Rate::TESTER).max(*rates.start()));
        Self { written, chip, slowest }
    }

    /// Refuses a test that is above the limit. A multi-frequency test waits for [`Self::of_domains`].
    pub fn power(&self, test: &Test, span: Span, report: &mut Report) {
        let rate = match test.kind {
            TestKind::MultiFrequency { .. } => None,
            TestKind::Scan { .. } | TestKind::Mega { .. } => self.slowest,
            TestKind::Random { .. } | TestKind::SelfTest { .. } => Some(Rate::TESTER),
        };
        let Some(rate) = rate else { return };
        let when = if rate == Rate::TESTER { "" } else { " at its slowest" };
        self.limit(test, test.power.at(rate), when, span, report);
    }

    fn limit(&self, test: &Test, draw: Power, when: &str, span: Span, report: &mut Report) {
        if let Some(limit) = self.chip.power_limit.filter(|&limit| draw > limit) {
            let message = format!(
                "test `{}` of core `{}` draws {draw}{when}, above the power limit of {limit}",
                test.name, self.written.name
            );
            report.error(span, "over_power", message, format!("raise the limit to {draw}"));
        }
    }

    /// Refuses a pinned width that no bus can have, and a rate that leaves a bus no wire.
    pub fn wires(&self, report: &mut Report) {
        let (Some(tam), Some(rate)) = (self.chip.tam, self.slowest) else { return };
        let name = &self.written.name;
        if tam.packet.is_some() {
            let most = limits::PACKET_CHAINS * tam.width;
            if let Some(width) = self.written.width.as_ref().filter(|it| it.value > most) {
                let message = format!(
                    "core `{name}` asks for {width} chains, but this bus feeds at most {most}"
                );
                report.error(width.span, "out_of_range", message, "lower it, or widen the bus");
            }
            return;
        }
        let fed = u64::from(tam.width) * rate.divider() / rate.multiplier();
        let most = fed.min(tam.internal_wires.into());
        if let Some(range) = self.written.shift_frequency.as_ref().filter(|_| most == 0) {
            let message = format!(
                "one wire of core `{name}` takes {rate} of the tester's, but the TAM has {}",
                tam.width
            );
            report.error(range.span, "too_narrow", message, "lower `min`, or widen the TAM");
        } else if let Some(width) =
            self.written.width.as_ref().filter(|it| u64::from(it.value) > most)
        {
            let holder = if rate == Rate::TESTER { "the TAM has" } else { "its bus has at most" };
            let message = format!("core `{name}` asks for {width} wires, but {holder} {most}");
            let help = if most < fed { "raise `internal_wires`" } else { "widen the TAM" };
            report.error(width.span, "out_of_range", message, format!("lower it, or {help}"));
        }
    }

    /// Refuses multi-frequency tests that need too much power or too many wires.
    pub fn of_domains(&self, core: &Core, report: &mut Report) -> Option<()> {
        let (name, domains) = (&core.name, &core.domains);
        let span = self.written.clock_domains.as_ref()?.span;
        let at_full_rate: u128 = domains.iter().map(|it| u128::from(it.power.millionths())).sum();
        if at_full_rate > u128::from(Power::MAX_UNITS * MILLION) {
            let message = format!("the domains of `{name}` draw more than {}", Power::MAX_UNITS);
            return report.refuse(span, "too_large", message, "use a larger unit of power");
        }
        let slowest = |domain: &Domain| u64::from(*domain.dividers.end());
        let draws = domains.iter().map(|it| it.power.at(Rate::divided_by(*it.dividers.end())));
        let is_shifted = |test: &&Test| matches!(test.kind, TestKind::MultiFrequency { .. });
        let mut tests = core.tests.iter().filter(is_shifted).peekable();
        tests.peek()?;
        for test in tests {
            let when = " with its domains at their slowest";
            self.limit(test, draws.clone().fold(test.power, Power::add), when, span, report);
        }

        let has_cells = |id: DomainId| core.ports.iter().any(|port| port.domain == Some(id));
        let has_chains = |domain: &Domain| core.chains.iter().any(|it| it.clock == domain.clock);
        let used = domains.iter_enumerated().filter(|&(id, it)| has_cells(id) || has_chains(it));
        let whole = u64::from(limits::DIVIDER);
        let needed = used.map(|(_, it)| whole / slowest(it)).sum::<u64>().div_ceil(whole);
        let (wires, span, holder, cure) = match &self.written.width {
            Some(width) => (**width, width.span, "its `width` is", "raise `width`"),
            None => (self.chip.tam?.width, span, "the TAM has", "widen the TAM"),
        };
        if needed > wires.into() {
            let message = format!(
                "core `{name}` needs {needed} wires to give each domain one line at its slowest, \
                 but {holder} {wires}"
            );
            let help = format!("{cure}, or let the domains shift more slowly");
            return report.refuse(span, "too_narrow", message, help);
        }
        Some(())
    }

    /// What one instance adds, at most, to the totals on which the planner's work depends.
    pub fn sizes(&self, core: &Core) -> [(Total, u64); 5] {
        let (chains, cells) = (core.chains.len() as u64, u64::from(core.wbr_length()));
        let lengths = core.chains.iter().map(|chain| u64::from(chain.length));
        let pieces = cells + if core.is_soft { lengths.sum() } else { chains };
        let of_tam = |tam: Tam| match tam.packet {
            Some(_) => limits::PACKET_CHAINS * tam.width,
            None => tam.internal_wires.max(tam.width),
        };
        let widest = pieces.min(self.chip.tam.map_or(1, of_tam).into());
        let tests = core.tests.iter().filter(|test| test.kind.uses_tam()).count() as u64;
        let borrows =
            self.written.wrapper.as_ref().is_some_and(|it| it.value != format::Wrapping::Full)
                || core.has_two_pattern_test();
        let is_routed =
            self.chip.tam.is_some_and(|it| it.architecture == Architecture::Transparent);
        [
            (limits::SCAN_CHAINS, chains),
            (limits::CHAINS_IN_TESTS, chains * core.tests.len() as u64),
            (limits::WRAPPER_CHAINS, tests * core.width.map_or(widest, u64::from)),
            (limits::BORROWING_BITS, if borrows { cells } else { 0 }),
            (limits::TRANSPARENT_INSTANCES, is_routed.into()),
        ]
    }

    /// More cycles than any plan gives the tests of one instance.
    pub fn cycles(&self, core: &Core, scan_cells: u64) -> u64 {
        let cells = core.cell_counts();
        let inputs = cells.inputs << u32::from(core.has_two_pattern_test());
        let boundary = u64::from(inputs.max(cells.outputs) + cells.bidirs);
        // On a rail, every other instance may add a bypass register.
        let registers = self.chip.instances.list.len() as u64 + 2 * u64::from(limits::PIPELINE);
        let shifts = scan_cells + boundary + registers;
        let waiting = |tam: Tam| if tam.packet.is_some() { SLOT_WAIT } else { 0 };
        let of_bus = self.chip.tam.map_or(1, |tam| tam.slowest.divider() + waiting(tam));
        let of_domains = core.domains.iter().map(|it| u64::from(*it.dividers.end())).max();
        let of_domains = of_domains.unwrap_or(1);
        let period =
            |it: &Domain| self.chip.tester.map_or(1, |tester| tester.0.div_ceil(it.frequency.0));
        let window: u64 =
            core.domains.iter().map(|it| CAPTURE_PERIODS * (period(it) + of_domains)).sum();
        let cycles = core.tests.iter().map(|test| match test.kind {
            TestKind::Scan { patterns, .. } => (patterns + 1).saturating_mul(shifts * of_bus),
            TestKind::Random { patterns } => (patterns + 1).saturating_mul(shifts),
            TestKind::MultiFrequency { patterns, .. } => {
                (patterns + 1).saturating_mul(shifts * of_domains + window)
            }
            TestKind::Mega { cycles } => {
                let width = core.mega.as_ref().map_or(1, |mega| mega.width);
                cycles.0.saturating_add(registers).saturating_mul(u64::from(width) * of_bus)
            }
            TestKind::SelfTest { cycles, .. } => cycles.0,
        });
        cycles.fold(0, u64::saturating_add)
    }
}

/// The most cycles for which a shift waits for a packet bus: each of its words, both ways, in
/// the one slot of a set of 128 cycles.
const SLOT_WAIT: u64 = 2 * 128 * limits::PACKET_CHAINS as u64;
const MILLION: u64 = 1_000_000;
/// More periods than a domain adds to a capture window, with the synchronisers on its way.
const CAPTURE_PERIODS: u64 = 32;
