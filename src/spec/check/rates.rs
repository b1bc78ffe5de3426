//! Frequencies, and the shift rates that a range of them leaves.

use std::ops::RangeInclusive;

use super::Chip;
use crate::soc::Architecture;
use crate::spec::format::{Core, FrequencyRange, Spec, Text};
use crate::spec::report::Report;
use crate::spec::yaml::At;
use crate::units::{Hertz, Rate};

pub(super) type Rates = RangeInclusive<Rate>;

pub(super) const ANY: Rates = Rate::SLOWEST..=Rate::FASTEST;

pub(super) fn frequency(text: &Text, report: &mut Report) -> Option<Hertz> {
    text.replace('_', "").parse().map(Some).unwrap_or_else(|help: String| {
        report.refuse(text.span, "invalid_frequency", format!("`{text}` is not a frequency"), help)
    })
}

/// The power of two that `factor` is.
pub(super) fn exponent(key: &str, factor: &At<u32>, report: &mut Report) -> Option<i8> {
    let exponent = factor.ilog2();
    if !factor.is_power_of_two() {
        let message = format!("`{key}` is {factor}, which is not a power of two");
        let help = format!("use {} or {}", 1 << exponent, 2 << exponent);
        return report.refuse(factor.span, "out_of_range", message, help);
    }
    Some(exponent as i8)
}

/// The tester's frequency. `None` is no fault if no core has a frequency.
pub(super) fn tester(spec: &Spec, report: &mut Report) -> Option<Hertz> {
    if let Some(tester) = &spec.tester {
        return frequency(&tester.frequency, report);
    }
    let span = spec.cores.iter().flatten().find_map(|core| {
        let of_domains = || Some(core.clock_domains.as_ref()?.first()?.frequency.span);
        core.shift_frequency.as_ref().map(|range| range.span).or_else(of_domains)
    })?;
    let message = "this frequency means nothing without the tester's";
    report.refuse(span, "missing_key", message, "add `tester: { frequency: 100 MHz }` to the spec")
}

/// Those of the `offered` rates that lie in the range of `owner`. At least one.
pub(super) fn within(
    range: &At<FrequencyRange>,
    owner: &str,
    offered: Rates,
    tester: Option<Hertz>,
    report: &mut Report,
) -> Option<Rates> {
    let [min, max] = [&range.min, &range.max]
        .map(|end| end.as_ref().map_or(Some(None), |text| frequency(text, report).map(Some)));
    let (min, max, tester) = (min?, max?, tester?);
    if let Some((min, max)) = min.zip(max).filter(|(min, max)| min > max) {
        let message = format!("`min` is {min}, above the `max` of {max}");
        return report.refuse(range.span, "out_of_range", message, "swap them");
    }
    let mut fitting = (offered.start().0..=offered.end().0).map(Rate).filter(|rate| {
        let against = |end: Hertz| (tester.0 * rate.multiplier()).cmp(&(end.0 * rate.divider()));
        min.is_none_or(|min| against(min).is_ge()) && max.is_none_or(|max| against(max).is_le())
    });
    let Some(slowest) = fitting.next() else {
        let message = format!("no shift rate lies in the range of {owner}");
        let help = format!(
            "widen it to hold the tester's {tester} times a power of two from {} to {}",
            offered.start(),
            offered.end()
        );
        return report.refuse(range.span, "no_rate", message, help);
    };
    Some(slowest..=fitting.next_back().unwrap_or(slowest))
}

/// The rates of a core, among which are those that its tests need.
pub(super) fn of_core(core: &Core, chip: &Chip<'_>, report: &mut Report) -> Option<Rates> {
    // A slower launch would not be at speed, and a faster one would not be at a known speed.
    let launches =
        core.clock_domains.is_none() && core.tests.iter().any(|test| test.is_two_pattern());
    let allowed = |rates| if launches { Rate::TESTER..=Rate::TESTER } else { rates };
    let Some(range) = &core.shift_frequency else { return Some(allowed(ANY)) };
    let name = &core.name;
    let rates = within(range, &format!("core `{name}`"), ANY, chip.tester, report)?;
    let (tam, tester) = (chip.tam?, chip.tester?);
    if rates.contains(&Rate::TESTER) {
        return Some(allowed(rates));
    }
    let setting = if *rates.end() < Rate::TESTER {
        format!("slowest: {}", rates.end().divider())
    } else {
        format!("fastest: {}", rates.start().multiplier())
    };
    let uses_tam = core.mega_core.is_some()
        || core.tests.iter().any(|it| it.patterns.is_some() || it.faults.is_some());
    let (reason, help) = if core.clock_domains.is_some() {
        (
            "at which its wrapper is fed",
            "remove it, and give each domain a `shift_frequency`".into(),
        )
    } else if core.tests.iter().any(|test| test.random_patterns.is_some()) {
        ("at which `random_patterns` shift", "widen the range, or remove that test".into())
    } else if launches {
        ("at which a two-pattern test launches", "widen the range, or remove that test".into())
    } else if matches!(tam.architecture, Architecture::Flexible | Architecture::Transparent) {
        ("the one rate of this TAM", format!("use a `bus` or `rail` TAM with `{setting}`"))
    } else if tam.packet.is_some() && (*rates.end() < tam.slowest || *rates.start() > Rate::TESTER)
    {
        let help = match rates.end().divider().ilog2() {
            0 => "lower `min`".into(),
            bits => format!("give `packet` `divider_bits: {bits}`, or widen the range"),
        };
        ("or at any rate that a packet port divides from it", help)
    } else if uses_tam && (*rates.end() < tam.slowest || *rates.start() > tam.fastest) {
        ("or at any other rate of the TAM", format!("give `tam` `{setting}`, or widen the range"))
    } else {
        return Some(rates);
    };
    let message = format!("core `{name}` cannot shift at the tester's {tester}, {reason}");
    report.refuse(range.span, "no_rate", message, help)
}
